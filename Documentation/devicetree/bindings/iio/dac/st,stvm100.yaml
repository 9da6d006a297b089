# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/iio/dac/st,stvm100.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: ST STVM100 VCOM calibrator

maintainers:
  - The st-led-vcom project <st-led-vcom@example.org>

description:
  A 7-bit DAC with one byte of EEPROM. It sinks current from the midpoint of a
  divider, which sets the VCOM voltage of a TFT or e-paper panel.

properties:
  compatible:
    const: st,stvm100

  reg:
    const: 0x4f

  label: true

  '#io-channel-cells':
    const: 1

  vdd-supply:
    description: The logic supply.

  avdd-supply:
    description: The panel's analog supply, which also feeds the divider.

  wp-gpios:
    maxItems: 1
    description: /WP, flagged GPIO_ACTIVE_LOW.

  st,rset-ohms:
    description: The resistor from SET to ground.

  st,r1-ohms:
    description: The resistor from AVDD to OUT.

  st,r2-ohms:
    description: The resistor from OUT to ground.

  st,vcom-range-microvolt:
    description: For any circuit other than the plain divider.
    items:
      - description: VCOM at code 0
      - description: VCOM at code 127

  st,raw-range:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description: The codes that the panel tolerates; by default, all.
    items:
      - description: The least
        maximum: 126
      - description: The greatest
        minimum: 1
        maximum: 127

  st,removable:
    type: boolean
    description: The chip is on a panel that comes and goes, as in a test fixture.

  regulator:
    $ref: /schemas/regulator/regulator.yaml#
    unevaluatedProperties: false
    description:
      VCOM, as the supply of a panel. Its voltages are VCOM's magnitude, so they
      are positive also where VCOM is negative. VCOM must not cross 0 V within
      st,raw-range. Its voltage limits narrow that range.

required:
  - compatible
  - reg

dependencies:
  st,rset-ohms: [ 'st,r1-ohms', 'st,r2-ohms', avdd-supply ]
  st,r1-ohms: [ 'st,rset-ohms' ]
  st,r2-ohms: [ 'st,rset-ohms' ]

allOf:
  - if:
      required:
        - st,vcom-range-microvolt
    then:
      properties:
        st,rset-ohms: false
  - if:
      required:
        - regulator
    then:
      anyOf:
        - required:
            - st,rset-ohms
        - required:
            - st,vcom-range-microvolt

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        dac@4f {
            compatible = "st,stvm100";
            reg = <0x4f>;
            vdd-supply = <&vdd_3v3>;
            avdd-supply = <&panel_avdd>;
            wp-gpios = <&gpio 26 GPIO_ACTIVE_LOW>;
            st,rset-ohms = <24900>;
            st,r1-ohms = <200000>;
            st,r2-ohms = <200000>;
            st,raw-range = <20 110>;
            #io-channel-cells = <1>;

            regulator {
                regulator-name = "vcom";
                regulator-min-microvolt = <3300000>;
                regulator-max-microvolt = <4600000>;
            };
        };
    };
