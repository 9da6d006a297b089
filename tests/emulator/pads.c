// SPDX-License-Identifier: GPL-2.0
/* The level on each pin: from the host, from a chip, or from a pull resistor. */

#include <linux/bitmap.h>
#include <linux/string.h>

#include "clock.h"
#include "control.h"
#include "pads.h"

/**
 * struct emu_pad - a pin
 * @function: who has it on the host's side
 * @host: the level that each of those would give it, or EMU_UNWIRED
 * @chip: the level that a chip gives it, or EMU_UNWIRED
 * @resistor: the level of the board's pull resistor, which beats the pad's own, or EMU_UNWIRED
 * @pwm_goes_low: its PWM channel is set to be low for a part of the time, or all of it
 * @level: what results
 */
struct emu_pad {
	enum emu_function function;
	int host[EMU_FUNCTIONS];
	int chip;
	int resistor;
	bool pwm_goes_low;
	bool level;
};

static struct emu_pad emu_pads[EMU_PINS];
static LIST_HEAD(emu_listeners);
static bool emu_panicking;

/* As on a Raspberry Pi after reset. The expander has pull-ups on its upper half. */
static bool emu_pull(int pin)
{
	if (emu_pads[pin].resistor != EMU_UNWIRED)
		return emu_pads[pin].resistor;

	return pin <= 8 || pin >= EMU_EXPANDER_BASE + EMU_EXPANDER_PINS / 2;
}

bool emu_pad_follows_chip(int pin)
{
	const struct emu_pad *pad = &emu_pads[pin];

	return pad->host[pad->function] == EMU_UNWIRED && pad->chip != EMU_UNWIRED;
}

static void emu_pad_update(int pin, u64 now)
{
	struct emu_pad *pad = &emu_pads[pin];
	struct emu_listener *listener;
	bool level;

	if (pad->host[pad->function] != EMU_UNWIRED)
		level = pad->host[pad->function];
	else if (pad->chip != EMU_UNWIRED)
		level = pad->chip;
	else
		level = emu_pull(pin);

	if (level == pad->level)
		return;

	pad->level = level;
	list_for_each_entry(listener, &emu_listeners, node)
		listener->edge(listener, pin, level, now);
	if (emu_panicking && pad->function != EMU_PWM)
		emu_pads_report("panic");
}

/* An input that is not wired is tied low. */
bool emu_pad_level(int pin)
{
	return pin != EMU_UNWIRED && emu_pads[pin].level;
}

/* The host reads a pin. */
bool emu_pad_sample(int pin, u64 now)
{
	struct emu_listener *listener;

	list_for_each_entry(listener, &emu_listeners, node)
		if (listener->sampled)
			listener->sampled(listener, pin, now);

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
	if (emu_panicking)
		emu_pads_report("panic");
}

/* A block of the host sets its level, which shows while it has the pad. */
void emu_pad_set(int pin, enum emu_function function, bool level, u64 now)
{
	emu_pads[pin].host[function] = level;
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

void emu_pad_set_pwm(int pin, bool level, bool goes_low, u64 now)
{
	bool changes = emu_pads[pin].pwm_goes_low != goes_low;

	emu_pads[pin].pwm_goes_low = goes_low;
	emu_pad_set(pin, EMU_PWM, level, now);
	if (emu_panicking && changes)
		emu_pads_report("panic");
}

/* Whether a pin will ever be low, if the host does nothing more */
bool emu_pad_goes_low(int pin)
{
	if (pin != EMU_UNWIRED && emu_pads[pin].function == EMU_PWM)
		return emu_pads[pin].pwm_goes_low;

	return !emu_pad_level(pin);
}

/* Passes pulses on at once. Returns false, with nothing done, if they must come one by one. */
bool emu_pads_skip(struct emu_pulses *pulses)
{
	struct emu_listener *listener;
	int pin;

	for (pin = 0; pin < EMU_HEADER_PINS; pin++)
		if (emu_pads[pin].function != EMU_PWM)
			pulses->pins &= ~BIT_ULL(pin);

	list_for_each_entry(listener, &emu_listeners, node)
		if (listener->needs_edges && listener->needs_edges(listener, pulses))
			return false;

	list_for_each_entry(listener, &emu_listeners, node)
		if (listener->skip)
			listener->skip(listener, pulses);

	return true;
}

void emu_pads_suspend(void)
{
	struct emu_listener *listener;

	list_for_each_entry(listener, &emu_listeners, node)
		if (listener->suspend)
			listener->suspend(listener);
}

void emu_pads_report(const char *when)
{
	struct emu_listener *listener;

	list_for_each_entry(listener, &emu_listeners, node)
		if (listener->report)
			listener->report(listener, when);
}

/* Reports now, and at each later change. A CPU that has been stopped may hold the lock. */
void emu_pads_panic(void)
{
	emu_panicking = true;
	emu_pads_report("panic");
}

void emu_pads_listen(struct emu_listener *listener)
{
	guard(emu)();
	list_add_tail(&listener->node, &emu_listeners);
}

/* Afterwards, just the pins in @list have a resistor to @level. */
static int emu_fit_resistors(const char *list, int level)
{
	DECLARE_BITMAP(pins, EMU_PINS);
	int pin, ret;

	ret = bitmap_parselist(list, pins, EMU_PINS);
	if (ret)
		return ret;

	for (pin = 0; pin < EMU_PINS; pin++) {
		if (test_bit(pin, pins))
			emu_pads[pin].resistor = level;
		else if (emu_pads[pin].resistor == level)
			emu_pads[pin].resistor = EMU_UNWIRED;
		emu_pad_update(pin, emu_now());
	}

	return 0;
}

static int emu_pads_act(void *state, const char *word, const char *arg)
{
	int pin;

	if (!strcmp(word, "pull_up"))
		return emu_fit_resistors(arg, 1);
	if (!strcmp(word, "pull_down"))
		return emu_fit_resistors(arg, 0);
	if (strcmp(word, "inputs"))
		return EMU_UNKNOWN_WORD;

	/* As after a reset: a freed GPIO may still be driving. */
	for (pin = 0; pin < EMU_PINS; pin++)
		emu_pad_set_function(pin, EMU_INPUT, emu_now());

	return 0;
}

static void emu_show_resistors(struct seq_file *m, const char *name, int level)
{
	seq_puts(m, name);
	for (int pin = 0; pin < EMU_PINS; pin++)
		if (emu_pads[pin].resistor == level)
			seq_put_decimal_ull(m, " ", pin);
	seq_putc(m, '\n');
}

static void emu_pads_show(void *state, struct seq_file *m)
{
	int pin;

	seq_puts(m, "levels");
	for (pin = 0; pin < EMU_PINS; pin++)
		seq_put_decimal_ull(m, " ", emu_pads[pin].level);
	seq_puts(m, "\nfunctions");
	for (pin = 0; pin < EMU_PINS; pin++)
		seq_put_decimal_ull(m, " ", emu_pads[pin].function);
	seq_putc(m, '\n');
	emu_show_resistors(m, "pull_up", 1);
	emu_show_resistors(m, "pull_down", 0);
}

void emu_pads_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.act = emu_pads_act,
		.show = emu_pads_show,
	};
	int pin, function;

	for (pin = 0; pin < EMU_PINS; pin++) {
		for (function = 0; function < EMU_FUNCTIONS; function++)
			emu_pads[pin].host[function] = function == EMU_OUTPUT ? 0 : EMU_UNWIRED;
		emu_pads[pin].chip = EMU_UNWIRED;
		emu_pads[pin].resistor = EMU_UNWIRED;
		emu_pads[pin].level = emu_pull(pin);
	}
	emu_control_add(&part);
}
