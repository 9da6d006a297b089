# SPDX-License-Identifier: GPL-2.0

obj-m += emulated-board.o
obj-$(if $(CONFIG_NET),m) += emulated-nic.o
emulated-board-y := board.o breach.o chain.o chance.o clock.o control.o cost.o dac.o dac-pins.o \
		    flood.o gpio.o i2c.o light.o models.o pads.o panel.o photodiode.o pwm.o spi.o \
		    stalls.o system.o trace.o wobble.o

# Coverage is of the drivers.
GCOV_PROFILE := n

# These run for every edge or every LED, and touch no memory of the drivers'.
$(foreach file,chain clock light pads panel wobble,$(eval KASAN_SANITIZE_$(file).o := n))
