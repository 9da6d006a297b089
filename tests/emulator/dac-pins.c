// SPDX-License-Identifier: GPL-2.0
/*
 * The STVM100's side of an I2C bus made of two GPIOs, for a host that bangs the
 * bits itself. Both pins need a pull-up, which GPIO 0 to 8 have.
 */

#include "emulator.h"

/* The shortest SCL pulse at 400 kHz */
#define EMU_SCL_NS	600

static struct {
	enum { EMU_IDLE, EMU_ADDRESS, EMU_WRITE, EMU_READ } phase;
	int clocks;	/* rising edges in this byte; the ninth is the acknowledge */
	u8 byte;
	bool acked;
	u64 scl_moved;
} emu_i2c;

static void emu_pull_sda(int sda, bool low, u64 now)
{
	emu_pad_drive(sda, low ? 0 : EMU_UNWIRED, now);
}

static void emu_scl_rises(int sda)
{
	emu_i2c.clocks++;
	if (emu_i2c.phase != EMU_READ && emu_i2c.clocks <= 8)
		emu_i2c.byte = emu_i2c.byte << 1 | emu_pad_level(sda);
	else if (emu_i2c.phase == EMU_READ && emu_i2c.clocks == 9)
		emu_i2c.acked = !emu_pad_level(sda);
}

static void emu_scl_falls(int sda, u64 now)
{
	if (emu_i2c.clocks == 9) {
		emu_i2c.clocks = 0;
		if (!emu_i2c.acked)
			emu_i2c.phase = EMU_IDLE;
		else if (emu_i2c.phase == EMU_ADDRESS)
			emu_i2c.phase = emu_i2c.byte & 1 ? EMU_READ : EMU_WRITE;

		if (emu_i2c.phase == EMU_READ)
			emu_i2c.byte = emu_dac_read();
	}

	if (emu_i2c.phase == EMU_READ) {
		emu_pull_sda(sda, emu_i2c.clocks < 8 && !(emu_i2c.byte & 0x80 >> emu_i2c.clocks),
			     now);
	} else if (emu_i2c.clocks == 8) {
		if (emu_i2c.phase == EMU_ADDRESS)
			emu_i2c.acked = emu_dac_address(emu_i2c.byte, now);
		else
			emu_i2c.acked = emu_dac_write(emu_i2c.byte, now);
		emu_pull_sda(sda, emu_i2c.acked, now);
	} else {
		emu_pull_sda(sda, false, now);
	}
}

void emu_dac_pins_edge(int sda, int scl, int pin, u64 now)
{
	if (pin == sda) {
		/* With SCL high, a fall is a start and a rise is a stop. */
		if (emu_pad_level(scl)) {
			emu_i2c.phase = emu_pad_level(sda) ? EMU_IDLE : EMU_ADDRESS;
			emu_i2c.clocks = 0;
		}
		return;
	}

	if (emu_i2c.phase == EMU_IDLE)
		return;

	if (emu_clock_is_exact() && now - emu_i2c.scl_moved < EMU_SCL_NS)
		emu_breach("dac: an SCL pulse was %llu ns", now - emu_i2c.scl_moved);
	emu_i2c.scl_moved = now;

	if (emu_pad_level(scl))
		emu_scl_rises(sda);
	else
		emu_scl_falls(sda, now);
}
