/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_CHIPS_FAKE_H
#define _LEDS_STP16_CHIPS_FAKE_H

#include <linux/spinlock_types.h>
#include <linux/types.h>

/* Sets of outputs, or of a matrix's pixels, are the bits of one word. */
#define STP16_FAKE_PIXELS	64
#define STP16_FAKE_ROW_LINES	8
#define STP16_TRACE_SIZE	2048

enum stp16_fake_pin {
	STP16_PIN_CLK,
	STP16_PIN_SDI,
	STP16_PIN_SDO,
	STP16_PIN_LE,
	STP16_PIN_OE,
	STP16_PIN_ROW,
	STP16_PINS = STP16_PIN_ROW + STP16_FAKE_ROW_LINES
};

enum stp16_damage {
	STP16_WHOLE_CHAIN,
	STP16_SDO_LOW,
	STP16_SDO_HIGH,
	STP16_SDI_CUT,
	STP16_MISSES_ENTRY,
};

/* What a look at the chips finds. All but the first two count from stp16_chips_forget(). */
struct stp16_view {
	u64 lit;
	bool detecting;
	u64 seen;		/* what has been lit at all */
	u64 ended;		/* what has gone off */
	u64 flashing;		/* what has come on several times */
	unsigned int most_lit;
	unsigned int entries;	/* into detection */
};

/*
 * A chain of chips, and the rows of its LEDs. The trace has a character for each edge:
 *
 *	0 1	CLK rises, with SDI at this level
 *	L l	LE rises, falls
 *	( )	/OE falls, rises: the light is between them
 *	A a	the first row line rises, falls; B and b are the next one's
 */
struct stp16_chips {
	/* For a case to change while no detection runs */
	unsigned int outputs;
	unsigned int row_lines;
	bool addressed;
	bool timing_b;
	enum stp16_damage damage;
	u64 faulty;

	raw_spinlock_t lock;	/* guards the rest; pins are set from hard interrupts */
	unsigned long pins;
	u64 shift;
	u64 latch;
	u8 lit_samples;		/* /OE at the last clocks, the newest in bit 0 */
	u8 le_samples;
	unsigned int lit_clocks;
	u64 result;
	bool result_waits;
	bool cold;		/* the next result is the first since power-up */

	struct stp16_view view;
	u8 flashes[STP16_FAKE_PIXELS];
	char trace[STP16_TRACE_SIZE];
	size_t traced;
	const char *breach;	/* the first rule that the driver has broken */
};

void stp16_chips_init(struct stp16_chips *chips);
void stp16_chips_power_up(struct stp16_chips *chips, bool detecting);
void stp16_chips_set(struct stp16_chips *chips, enum stp16_fake_pin pin, bool high);
bool stp16_chips_get(struct stp16_chips *chips, enum stp16_fake_pin pin);

struct stp16_view stp16_chips_look(struct stp16_chips *chips);
void stp16_chips_copy_trace(struct stp16_chips *chips, char trace[STP16_TRACE_SIZE]);
void stp16_chips_forget(struct stp16_chips *chips);

#endif
