# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_STP16_KUNIT_TEST)	+= leds-stp16-test.o
leds-stp16-test-sources := $(sort $(notdir $(wildcard $(src)/*-test.c $(src)/*-fake.c)))
leds-stp16-test-y := $(patsubst %.c,%.o,$(filter-out stvm100-%,$(leds-stp16-test-sources)))

obj-$(CONFIG_STVM100_KUNIT_TEST) += stvm100-test.o
stvm100-test-y := stvm100-chip-test.o stvm100-circuit-test.o stvm100-fake.o stvm100-probe-test.o \
		  stvm100-regulator-test.o stvm100-store-test.o
