# SPDX-License-Identifier: GPL-2.0
# The build outside a kernel tree. It makes every module that the kernel's
# configuration allows; inside a kernel tree, Kconfig decides.

include $(src)/drivers/compat/flags.mk
subdir-ccflags-y += $(compat-flags)

# $(call need,MODULE,OPTIONS) is "m", or empty with a warning if an option is off.
lacking = $(strip $(foreach option,$(1),$(if $(CONFIG_$(option)),,CONFIG_$(option))))
need = $(if $(call lacking,$(2)),$(warning no $(1): the kernel lacks $(call lacking,$(2))),m)

export CONFIG_LEDS_STP16_GPIO := $(call need,leds-stp16-gpio,GPIOLIB LEDS_CLASS_MULTICOLOR)
export CONFIG_LEDS_STP16_SPI := $(call need,leds-stp16-spi,GPIOLIB LEDS_CLASS_MULTICOLOR SPI_MASTER)
export CONFIG_LEDS_STP16_CORE := $(CONFIG_LEDS_STP16_GPIO)
obj-$(CONFIG_LEDS_STP16_CORE) += drivers/leds/stp16/

CONFIG_STVM100 := $(call need,stvm100,I2C IIO)
obj-$(CONFIG_STVM100) += drivers/iio/dac/stvm100.o
CFLAGS_drivers/iio/dac/stvm100.o += $(compat-i2c-flags)

# The KUnit suites and the emulated board, for the test kernels only
ifdef ST_LED_VCOM_TESTS
export CONFIG_LEDS_STP16_KUNIT_TEST := m
subdir-ccflags-y += -I$(src)/drivers/leds/stp16
obj-m += kunit/ tests/emulator/
endif
