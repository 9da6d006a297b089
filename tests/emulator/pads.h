/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_PADS_H
#define _EMU_PADS_H

#include <linux/bits.h>
#include <linux/list.h>
#include <linux/types.h>

#define EMU_HEADER_PINS		28
#define EMU_EXPANDER_BASE	32
#define EMU_EXPANDER_PINS	16
#define EMU_PINS		(EMU_EXPANDER_BASE + EMU_EXPANDER_PINS)
#define EMU_UNWIRED		(-1)

/* Who has a pad on the host's side */
enum emu_function {
	EMU_INPUT,
	EMU_OUTPUT,
	EMU_BUS,	/* an SPI or I2C controller */
	EMU_PWM,
	EMU_OTHER,	/* a block that is not emulated */
	EMU_FUNCTIONS
};

/**
 * struct emu_pulses - whole periods of a PWM, from one falling edge to a later one
 * @pins: a mask of where they are
 * @start: the time of the first edge, which has been played
 * @count: their number
 * @period_ns: the length of each
 * @low_ns: the part of it in which the pin is low
 */
struct emu_pulses {
	u64 pins;
	u64 start;
	u64 count;
	u64 period_ns;
	u64 low_ns;
};

/**
 * struct emu_listener - something that is wired to the pads
 * @edge: a pin has changed
 * @sampled: the host reads a pin
 * @needs_edges: whether it must see each edge of some pulses
 * @skip: takes pulses at once, which are like the two periods before them
 * @suspend: the system has suspended
 * @report: logs its state, at a moment when no program can read it
 * @node: in the list of listeners
 *
 * All but @edge are optional.
 */
struct emu_listener {
	void (*edge)(struct emu_listener *self, int pin, bool level, u64 now);
	void (*sampled)(struct emu_listener *self, int pin, u64 now);
	bool (*needs_edges)(struct emu_listener *self, const struct emu_pulses *pulses);
	void (*skip)(struct emu_listener *self, const struct emu_pulses *pulses);
	void (*suspend)(struct emu_listener *self);
	void (*report)(struct emu_listener *self, const char *when);
	struct list_head node;
};

static inline bool emu_pins_include(u64 pins, int pin)
{
	return pin >= 0 && pins & BIT_ULL(pin);
}

/* With the board's lock */
bool emu_pad_level(int pin);
bool emu_pad_sample(int pin, u64 now);
enum emu_function emu_pad_function(int pin);
void emu_pad_set_function(int pin, enum emu_function function, u64 now);
void emu_pad_set(int pin, enum emu_function function, bool level, u64 now);
void emu_pad_drive(int pin, int level, u64 now);
void emu_pad_set_pwm(int pin, bool level, bool goes_low, u64 now);
bool emu_pad_follows_chip(int pin);
bool emu_pad_goes_low(int pin);
bool emu_pads_skip(struct emu_pulses *pulses);
void emu_pads_suspend(void);
void emu_pads_report(const char *when);

/* Without it */
void emu_pads_listen(struct emu_listener *listener);
void emu_pads_panic(void);
void emu_pads_init(void);

#endif
