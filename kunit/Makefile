# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_STP16_KUNIT_TEST)	+= leds-stp16-test.o
leds-stp16-test-y := board-fake.o chips-fake.o user-fake.o
leds-stp16-test-y += leds-test.o lines-test.o power-test.o properties-test.o rext-test.o wire-test.o
leds-stp16-test-y += panic-test.o usual-test.o

leds-stp16-test-$(CONFIG_LEDS_STP16_FAULTS) += faults/decode-test.o faults/detect-test.o
leds-stp16-test-$(CONFIG_LEDS_STP16_FAULTS) += faults/modes-test.o
leds-stp16-test-$(CONFIG_LEDS_STP16_FAULTS) += faults/spi-pad-test.o

leds-stp16-test-$(CONFIG_LEDS_STP16_DIM) += dim/duties-test.o dim/engine-test.o
leds-stp16-test-$(CONFIG_LEDS_STP16_DIM) += dim/light-test.o dim/rows-test.o

ifeq ($(CONFIG_LEDS_STP16_DIM)$(CONFIG_LEDS_STP16_FAULTS),yy)
leds-stp16-test-y += dim/faults-test.o
leds-stp16-test-y += dim/faults-policy-test.o
endif

obj-$(CONFIG_STVM100_KUNIT_TEST) += stvm100-test.o
stvm100-test-y := stvm100-chip-test.o stvm100-circuit-test.o stvm100-fake.o stvm100-probe-test.o \
		  stvm100-regulator-test.o stvm100-store-test.o
