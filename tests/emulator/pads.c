// SPDX-License-Identifier: GPL-2.0
/* The level on each pin: from the host, from a chip, or from a pull resistor. */

#include "emulator.h"

/**
 * struct emu_pad - a pin
 * @function: who has it on the host's side
 * @output: the GPIO block's level
 * @alternate: the SPI controller's level
 * @chip: the level that a chip or a resistor on the board gives it, or EMU_UNWIRED
 * @level: what results
 */
struct emu_pad {
	enum emu_function function;
	bool output;
	bool alternate;
	int chip;
	bool level;
};

static struct emu_pad emu_pads[EMU_PINS];

/* As on a Raspberry Pi after reset. The expander has pull-ups on its upper half. */
static bool emu_pull(int pin)
{
	return pin <= 8 || pin >= EMU_EXPANDER_BASE + EMU_EXPANDER_PINS / 2;
}

static void emu_pad_update(int pin, u64 now)
{
	struct emu_pad *pad = &emu_pads[pin];
	bool level;

	if (pad->function == EMU_OUTPUT)
		level = pad->output;
	else if (pad->function == EMU_ALTERNATE && (pin == EMU_MOSI || pin == EMU_SCLK))
		level = pad->alternate;
	else if (pad->chip != EMU_UNWIRED)
		level = pad->chip;
	else
		level = emu_pull(pin);

	if (level == pad->level)
		return;

	pad->level = level;
	emu_chains_edge(pin, level, now);
	emu_dac_edge(pin, level, now);
	if (emu_panicking)
		emu_report("panic");
}

/* An input that is not wired is tied low. */
bool emu_pad_level(int pin)
{
	return pin != EMU_UNWIRED && emu_pads[pin].level;
}

/* The host reads a pin. */
bool emu_pad_sample(int pin, u64 now)
{
	emu_chains_sampled(pin, now);

	return emu_pads[pin].level;
}

enum emu_function emu_pad_function(int pin)
{
	return emu_pads[pin].function;
}

void emu_pad_set_function(int pin, enum emu_function function, u64 now)
{
	emu_pads[pin].function = function;
	emu_pad_update(pin, now);
}

void emu_pad_set_output(int pin, bool level, u64 now)
{
	emu_pads[pin].output = level;
	emu_pad_update(pin, now);
}

void emu_pad_set_alternate(int pin, bool level, u64 now)
{
	emu_pads[pin].alternate = level;
	emu_pad_update(pin, now);
}

/* A chip drives a pin to @level, or lets go of it with EMU_UNWIRED. */
void emu_pad_drive(int pin, int level, u64 now)
{
	if (pin == EMU_UNWIRED)
		return;

	emu_pads[pin].chip = level;
	emu_pad_update(pin, now);
}

void emu_pads_init(void)
{
	int pin;

	for (pin = 0; pin < EMU_PINS; pin++)
		emu_pads[pin] = (struct emu_pad){ .chip = EMU_UNWIRED, .level = emu_pull(pin) };
}
