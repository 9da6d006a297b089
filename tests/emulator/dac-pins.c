// SPDX-License-Identifier: GPL-2.0
/*
 * Where the STVM100 is wired: to an adapter, or to two GPIOs on which the host
 * bangs the bits itself. Both pins then need a pull-up, which GPIO 0 to 8 have.
 */

#include "breach.h"
#include "clock.h"
#include "control.h"
#include "dac.h"
#include "dac-pins.h"
#include "pads.h"

/* The shortest SCL pulse at 400 kHz */
#define EMU_SCL_NS	600

static struct emu_dac_pins {
	/* Knobs */
	int bus;
	int sda;
	int scl;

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

static void emu_dac_pins_edge(struct emu_listener *self, int pin, bool level, u64 now)
{
	int sda = emu_i2c.sda, scl = emu_i2c.scl;

	if (pin == sda) {
		/* With SCL high, a fall is a start and a rise is a stop. */
		if (emu_pad_level(scl)) {
			emu_i2c.phase = emu_pad_level(sda) ? EMU_IDLE : EMU_ADDRESS;
			emu_i2c.clocks = 0;
		}
		return;
	}

	if (pin != scl || emu_i2c.phase == EMU_IDLE)
		return;

	if (emu_clock_is_exact() && now - emu_i2c.scl_moved < EMU_SCL_NS)
		emu_breach("dac: an SCL pulse was %llu ns", now - emu_i2c.scl_moved);
	emu_i2c.scl_moved = now;

	if (emu_pad_level(scl))
		emu_scl_rises(sda);
	else
		emu_scl_falls(sda, now);
}

bool emu_dac_is_on_bus(int bus)
{
	return emu_i2c.bus == bus && emu_i2c.sda == EMU_UNWIRED;
}

static const struct emu_knob emu_dac_pins_knobs[] = {
	EMU_KNOB(struct emu_dac_pins, bus, 1, 0, 99),
	EMU_KNOB(struct emu_dac_pins, sda, EMU_UNWIRED, EMU_UNWIRED, EMU_PINS - 1),
	EMU_KNOB(struct emu_dac_pins, scl, EMU_UNWIRED, EMU_UNWIRED, EMU_PINS - 1),
	{ }
};

void emu_dac_pins_init(void)
{
	static struct emu_part part = {
		.file = "dac",
		.state = &emu_i2c,
		.knobs = emu_dac_pins_knobs,
	};
	static struct emu_listener listener = { .edge = emu_dac_pins_edge };

	emu_control_add(&part);
	emu_pads_listen(&listener);
}
