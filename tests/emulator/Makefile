# SPDX-License-Identifier: GPL-2.0

obj-m += emulated-board.o
emulated-board-y := board.o chain.o control.o dac.o dac-pins.o gpio.o i2c.o light.o load.o \
		    pads.o spi.o

# Coverage is of the drivers.
GCOV_PROFILE := n
