# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_STP16_CORE)		+= leds-stp16-core.o
obj-$(CONFIG_LEDS_STP16_GPIO)		+= leds-stp16-gpio.o
obj-$(CONFIG_LEDS_STP16_SPI)		+= leds-stp16-spi.o

leds-stp16-core-y := attr.o children.o config.o core.o curve.o leds.o levels.o property.o sysfs.o
leds-stp16-core-y += onoff.o rows.o rows-config.o stopwatch.o wire.o worker.o
leds-stp16-core-y += blink.o
leds-stp16-core-y += lamp.o
leds-stp16-core-y += rext.o
leds-stp16-core-y += lines.o
leds-stp16-core-y += policy.o
leds-stp16-core-y += panic.o

leds-stp16-core-$(CONFIG_LEDS_STP16_FAULTS) += \
	$(addprefix faults/, decode.o detect.o files.o job.o modes.o result.o)

leds-stp16-core-$(CONFIG_LEDS_STP16_DIM) += timing.o
leds-stp16-core-$(CONFIG_LEDS_STP16_DIM) += \
	$(addprefix dim/, duties.o init.o oe.o pins.o plan.o pwm.o refresh.o schedule.o \
			  settings.o stats.o timetable.o)

leds-stp16-gpio-y := gpio.o

leds-stp16-spi-y := spi.o spi-bus.o
leds-stp16-spi-$(CONFIG_LEDS_STP16_FAULTS) += spi-pad.o
