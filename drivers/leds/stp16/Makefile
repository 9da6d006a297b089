# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_STP16_CORE)		+= leds-stp16-core.o
obj-$(CONFIG_LEDS_STP16_GPIO)		+= leds-stp16-gpio.o
obj-$(CONFIG_LEDS_STP16_SPI)		+= leds-stp16-spi.o

leds-stp16-core-y := budget.o children.o config.o core.o debugfs.o decode.o detect.o duties.o \
		     fault-files.o faults.o job.o leds.o levels.o lines.o modes.o oe.o panic.o \
		     picture.o plan.o property.o pwm.o refresh.o rext.o rows.o schedule.o \
		     stats.o stopwatch.o sysfs.o wire.o
leds-stp16-gpio-y := gpio.o
leds-stp16-spi-y := spi.o
