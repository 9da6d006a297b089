# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/st,stp16dpp05.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: ST STP16DPP05 and STP08DP05 constant-current LED sinks

maintainers:
  - The st-led-vcom project <st-led-vcom@example.org>

description: |
  A chain of shift registers with a latch, whose outputs each sink the current
  of one LED. Output 0 is OUT0 of the chip nearest the host.

  A node with reg is an SPI peripheral, with CLK on SCLK, SDI on MOSI and SDO on
  MISO. A node without has those pins on GPIOs.

  Without child nodes, every output has an LED. With them, the other outputs
  are not connected. With gpio-controller, all outputs that have no child node
  are GPIO lines instead.

  With row-gpios, row-address-gpios or st,row-register-bits, the outputs are the
  columns of a matrix. Wherever an output is named, that then means a pixel,
  whose number is row * columns + column.

  The GPIOs must be push-pull. On SPI, LE cannot be on a GPIO expander on the
  same bus, and for error detection neither can /OE.

properties:
  compatible:
    enum:
      - st,stp08cp05
      - st,stp08dp05
      - st,stp16cp05
      - st,stp16cpc05
      - st,stp16cpc26
      - st,stp16dp05
      - st,stp16dpp05

  reg:
    maxItems: 1

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

  label:
    description: The chain's name.

  clk-gpios:
    maxItems: 1
    description:
      CLK. On SPI it is optional and names the SCLK pad, which error detection
      needs as a GPIO. The controller must then have a pin state named "gpio",
      in which it lets go of that pad.

  sdi-gpios:
    maxItems: 1
    description: SDI of the first chip.

  sdo-gpios:
    maxItems: 1
    description: SDO of the last chip, for error detection.

  le-gpios:
    maxItems: 1
    description:
      LE. On SPI without it, LE is wired to the active-low chip select, and no
      other device may be on the bus.

  oe-gpios:
    maxItems: 1
    description:
      /OE, flagged GPIO_ACTIVE_LOW. Without it and without pwms, /OE is tied low.

  pwms:
    maxItems: 1
    description:
      A PWM on /OE, flagged PWM_POLARITY_INVERTED so that its duty is the time
      for which the outputs are on. Its period should be 20 to 100 us. If there
      is oe-gpios too, both name the same pad, which needs a pull-up resistor.

  pinctrl-names:
    description:
      The state "pwm" gives the pad of /OE to the PWM, and "gpio" takes it away.
      No "default" state may give it to the PWM, since that would light what the
      chips hold at power-up.

  row-gpios:
    minItems: 2
    maxItems: 32
    description:
      One line for each row of a matrix, asserted to select it. Without oe-gpios,
      these lines also switch the light on and off.

  row-address-gpios:
    minItems: 1
    maxItems: 5
    description: The inputs of a decoder that selects a row, lowest bit first.

  row-enable-gpios:
    maxItems: 1
    description:
      The decoder's enable input, asserted while a row is selected. Without
      oe-gpios, it also switches the light on and off.

  gpio-controller:
    description:
      The outputs that have no LED are GPIO lines, with the same numbers. An
      output sinks current while its line is 1.

  '#gpio-cells':
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 4096

  gpio-reserved-ranges: true

  vdd-supply:
    description: The chips' logic supply.

  vled-supply:
    description: The LEDs' supply.

  '#daisy-chained-devices':
    description: The same as st,chain-length, which has precedence.
    minimum: 1
    maximum: 512

  st,chain-length:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: The number of chips, not counting a row register.
    minimum: 1
    maximum: 512
    default: 1

  st,rext-ohms:
    description: R-EXT, either one value for all chips or one for each.
    minItems: 1
    maxItems: 512

  st,refresh-hz:
    description: How often a dimmed LED is switched on.
    minimum: 50
    maximum: 5000
    default: 250

  st,max-cpu-percent:
    description: The most of one CPU that dimming and error detection may take.
    minimum: 5
    maximum: 90
    default: 25

  st,rows:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      How many rows of the decoder or the row register are used. The default is
      all.
    minimum: 2
    maximum: 32

  st,row-register-bits:
    description:
      The number of stages in a row register, which is a part of the chain that
      selects the rows of a matrix and lights no LED. It shares CLK and LE with
      the columns' chips. Row r is its stage r, counted from the host. A 16-bit
      chip that has eight columns and eight rows is described as an 8-bit chip
      and a register of 8.
    enum: [8, 16, 24, 32]

  st,row-register-first:
    type: boolean
    description:
      The row register is between the host and the columns' chips, and not
      behind them.

  st,row-register-active-low:
    type: boolean
    description: A row is selected by shifting a 0 into its stage, and not a 1.

  st,row-blank-ns:
    description: The time that a row's switch takes to turn off.
    maximum: 100000
    default: 2000

  st,cie1931:
    type: boolean
    description: Brightness is lightness as the eye sees it, not a duty cycle.

  st,global-brightness:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Scales all light, out of 255.
    maximum: 255
    default: 255

  st,fault-detect-interval-ms:
    description: How often to look for faulty LEDs; 0 for never.
    default: 0
    oneOf:
      - const: 0
      - minimum: 100

  st,fault-detect-max-on:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The most outputs that the LED supply carries at once without sagging so
      far that they read as faulty. The default is all.
    minimum: 1

  st,fault-ignore:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description: Outputs that error detection must not light or report.
    minItems: 1
    maxItems: 4096
    items:
      maximum: 4095

patternProperties:
  '-hog(-[0-9]+)?$':
    type: object
    required:
      - gpio-hog

  '^led@[0-9a-f]+$':
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The output.
        maximum: 4095

      max-brightness:
        description:
          Below 255, the LED is never lit in full. It then cannot stay lit during
          suspend or shutdown, or indicate a panic.
        minimum: 1
        maximum: 255

      default-brightness:
        maximum: 255

      retain-state-suspended:
        type: boolean
        description: The LED stays lit while the system is suspended.

      st,dot-correction:
        $ref: '#/$defs/dot-correction'

    required:
      - reg

  '^multi-led@[0-9a-f]+$':
    type: object
    $ref: leds-class-multicolor.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The lowest of its outputs.
        maximum: 4095

      '#address-cells':
        const: 1

      '#size-cells':
        const: 0

      max-brightness:
        minimum: 1
        maximum: 255

      default-brightness:
        maximum: 255

      retain-state-suspended:
        type: boolean
        description: The LED stays lit while the system is suspended.

      st,dot-correction:
        $ref: '#/$defs/dot-correction'

    patternProperties:
      '^led@[0-9a-f]+$':
        type: object
        $ref: common.yaml#
        additionalProperties: false

        properties:
          reg:
            description: The output.
            maximum: 4095

          color: true
          led-max-microamp: true

          default-intensity:
            maximum: 255
            default: 255

          st,dot-correction:
            $ref: '#/$defs/dot-correction'

        required:
          - reg
          - color

    required:
      - reg

$defs:
  dot-correction:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      Scales the light, out of 255, to balance colors or to even out LEDs. On a
      multicolor LED, it is the default for each of its colors.
    maximum: 255
    default: 255

required:
  - compatible

dependencies:
  gpio-controller: ['#gpio-cells']
  gpio-line-names: [gpio-controller]
  row-enable-gpios: [row-address-gpios]
  st,row-register-active-low: ['st,row-register-bits']
  st,row-register-bits: [le-gpios, oe-gpios]
  st,row-register-first: ['st,row-register-bits']

allOf:
  - if:
      required:
        - pwms
        - oe-gpios
    then:
      properties:
        pinctrl-names:
          allOf:
            - contains:
                const: pwm
            - contains:
                const: gpio
      required:
        - pinctrl-names

  - if:
      anyOf:
        - required: [row-gpios]
        - required: [row-address-gpios]
        - required: ['st,row-register-bits']
    then:
      properties:
        gpio-controller: false
      oneOf:
        - required: [row-gpios]
        - required: [row-address-gpios]
        - required: ['st,row-register-bits']

  - if:
      required:
        - row-address-gpios
    then:
      anyOf:
        - required: [oe-gpios]
        - required: [row-enable-gpios]

  - if:
      required:
        - st,rows
    then:
      anyOf:
        - required: [row-address-gpios]
        - required: ['st,row-register-bits']

  - if:
      required:
        - reg
    then:
      $ref: /schemas/spi/spi-peripheral-props.yaml#
      properties:
        sdi-gpios: false
        sdo-gpios: false
    else:
      required:
        - clk-gpios
        - sdi-gpios
        - le-gpios

  - if:
      properties:
        compatible:
          contains:
            pattern: '^st,stp16'
    then:
      properties:
        '#daisy-chained-devices':
          maximum: 256

        st,chain-length:
          maximum: 256

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    led-controller {
        compatible = "st,stp08dp05";
        clk-gpios = <&gpio 17 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 27 GPIO_ACTIVE_HIGH>;
        le-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
        oe-gpios = <&gpio 5 GPIO_ACTIVE_LOW>;
        sdo-gpios = <&gpio 23 GPIO_ACTIVE_HIGH>;
        st,chain-length = <3>;
        st,fault-ignore = <22 23>;
    };

  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/leds/common.h>

    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        led-controller@0 {
            compatible = "st,stp16dpp05";
            reg = <0>;
            #address-cells = <1>;
            #size-cells = <0>;
            spi-max-frequency = <10000000>;
            le-gpios = <&gpio 25 GPIO_ACTIVE_HIGH>;
            oe-gpios = <&gpio 6 GPIO_ACTIVE_LOW>;
            st,rext-ohms = <1000>;

            led@0 {
                reg = <0>;
                color = <LED_COLOR_ID_GREEN>;
                function = LED_FUNCTION_POWER;
                default-state = "on";
                default-brightness = <127>;
            };

            multi-led@4 {
                reg = <4>;
                #address-cells = <1>;
                #size-cells = <0>;
                color = <LED_COLOR_ID_MULTI>;
                function = LED_FUNCTION_STATUS;

                led@4 {
                    reg = <4>;
                    color = <LED_COLOR_ID_RED>;
                };

                led@9 {
                    reg = <9>;
                    color = <LED_COLOR_ID_GREEN>;
                    st,dot-correction = <180>;
                };
            };
        };
    };

  - |
    /* Dimmed by a PWM while all lit LEDs are equally bright */
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/pwm/pwm.h>

    led-controller {
        compatible = "st,stp16dpp05";
        clk-gpios = <&gpio 17 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 27 GPIO_ACTIVE_HIGH>;
        le-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
        oe-gpios = <&gpio 12 GPIO_ACTIVE_LOW>;
        pwms = <&pwm 0 50000 PWM_POLARITY_INVERTED>;
        pinctrl-names = "gpio", "pwm";
        pinctrl-0 = <&oe_gpio_pin>;
        pinctrl-1 = <&oe_pwm_pin>;
    };

  - |
    /* A matrix of 6 rows and 32 columns */
    #include <dt-bindings/gpio/gpio.h>

    led-controller {
        compatible = "st,stp16dpp05";
        clk-gpios = <&gpio 17 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 27 GPIO_ACTIVE_HIGH>;
        le-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
        oe-gpios = <&gpio 5 GPIO_ACTIVE_LOW>;
        row-address-gpios = <&gpio 4 GPIO_ACTIVE_HIGH>,
                            <&gpio 13 GPIO_ACTIVE_HIGH>,
                            <&gpio 16 GPIO_ACTIVE_HIGH>;
        st,chain-length = <2>;
        st,rows = <6>;
        st,row-blank-ns = <5000>;
        st,max-cpu-percent = <40>;
    };

  - |
    /* A sign of 7 rows and 80 columns, with a 74HC595 for the rows behind them */
    #include <dt-bindings/gpio/gpio.h>

    led-controller {
        compatible = "st,stp16cpc05";
        clk-gpios = <&gpio 17 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 27 GPIO_ACTIVE_HIGH>;
        le-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
        oe-gpios = <&gpio 5 GPIO_ACTIVE_LOW>;
        st,chain-length = <5>;
        st,row-register-bits = <8>;
        st,row-register-active-low;
        st,rows = <7>;
    };

  - |
    /*
     * Error detection on SPI, on an STM32MP15. SCK has a pin group of its own,
     * which the controller's "gpio" state leaves out. That state must not list
     * the pad with the function GPIO: the controller would still own it.
     */
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/pinctrl/stm32-pinfunc.h>

    pinctrl {
        spi4_sck: spi4-sck-0 {
            pins {
                pinmux = <STM32_PINMUX('E', 12, AF5)>;
                bias-pull-down;
            };
        };

        spi4_data: spi4-data-0 {
            pins {
                pinmux = <STM32_PINMUX('E', 6, AF5)>,  /* MOSI */
                         <STM32_PINMUX('E', 13, AF5)>; /* MISO */
                bias-disable;
            };
        };
    };

    spi {
        #address-cells = <1>;
        #size-cells = <0>;
        pinctrl-names = "default", "gpio";
        pinctrl-0 = <&spi4_sck>, <&spi4_data>;
        pinctrl-1 = <&spi4_data>;

        led-controller@0 {
            compatible = "st,stp16dpp05";
            reg = <0>;
            spi-max-frequency = <10000000>;
            clk-gpios = <&gpioe 12 (GPIO_ACTIVE_HIGH | GPIO_PULL_DOWN)>;
            le-gpios = <&gpioe 14 GPIO_ACTIVE_HIGH>;
            oe-gpios = <&gpioe 15 GPIO_ACTIVE_LOW>;
            st,fault-detect-interval-ms = <60000>;
        };
    };

  - |
    /* One LED, and seven GPIO lines */
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/leds/common.h>

    led-controller {
        compatible = "st,stp08dp05";
        #address-cells = <1>;
        #size-cells = <0>;
        clk-gpios = <&gpio 17 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 27 GPIO_ACTIVE_HIGH>;
        le-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
        gpio-controller;
        #gpio-cells = <2>;
        gpio-line-names = "", "fan-relay", "usb-power";

        led@0 {
            reg = <0>;
            color = <LED_COLOR_ID_AMBER>;
            function = LED_FUNCTION_STATUS;
            max-brightness = <200>;
        };

        usb-power-hog {
            gpio-hog;
            gpios = <2 GPIO_ACTIVE_HIGH>;
            output-high;
        };
    };
