// SPDX-License-Identifier: GPL-2.0
/*
 * A chain of STP16DPP05 or STP08DP05 chips, edge by edge.
 *
 * Every chip sees the same CLK, LE and /OE, so they share one mode, and their
 * shift registers are kept as one ring.
 */

#include <linux/bitmap.h>
#include <linux/minmax.h>
#include <linux/printk.h>
#include <linux/string.h>

#include "board.h"
#include "breach.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "light.h"
#include "pads.h"

#define EMU_CHAINS		3
#define EMU_NOISE		2

/* Five clocks, the oldest in bit 4; 1 is high */
#define EMU_HISTORY		0x1f
#define EMU_SWITCH_OE		0x17
#define EMU_ENTER_LE		0x02

#define EMU_CLOCK_NS		33
#define EMU_LE_NS		20
#define EMU_SENSE_NS		1000

/* A datasheet's limits, in nanoseconds */
struct emu_limits {
	int clk_pulse;
	int oe_pulse;
	int setup;
	int hold;
	int latch_setup;
	int sdo;
};

static const struct emu_limits emu_stp16dpp05 = { 10, 100, 8, 5, 8, 36 };
static const struct emu_limits emu_stp08dp05 = { 20, 200, 7, 4, 15, 30 };

/* What is soldered on the board. It takes effect at the next power-up. */
struct emu_wiring {
	int chips;
	int width;
	int clk;
	int sdi;
	int le;
	int oe;
	int sdo;
};

struct emu_chain {
	const char *name;
	struct emu_part part;
	struct emu_listener listener;

	/* Knobs */
	struct emu_wiring next;
	int late;
	int off_reads;
	int scrambles;
	int first_reads;
	int wake_ns;
	int sags_above;
	int cut_after;
	int cut_reads;
	int sdo_stuck;
	int deaf;
	int off_in_suspend;

	/* The chips */
	struct emu_wiring wiring;
	const struct emu_limits *limits;
	int outputs;
	bool ring[EMU_MAX_OUTPUTS];
	int head;
	bool latch[EMU_MAX_OUTPUTS];
	u64 awake_at[EMU_MAX_OUTPUTS / 8];
	bool asleep[EMU_MAX_OUTPUTS / 8];
	u8 oe_history;
	u8 le_history;

	/* Detection */
	bool detecting;
	bool sensed;
	bool warmed_up;
	bool waiting;
	int low_clocks;
	bool result[EMU_MAX_OUTPUTS];
	DECLARE_BITMAP(open, EMU_MAX_OUTPUTS);
	DECLARE_BITMAP(shorted, EMU_MAX_OUTPUTS);

	/* The last edges */
	u64 clk_rose;
	u64 clk_moved;
	u64 sdi_moved;
	u64 le_rose;
	u64 oe_moved;

	/* Meters */
	u64 clocks;
	u64 loads;
	u64 entries;
	u64 detections;
	u64 blank_ns;
	int most_tested;
	struct emu_light light;
};

static struct emu_chain emu_chains[EMU_CHAINS];

static bool emu_reading(int knob)
{
	return knob == EMU_NOISE ? emu_random() & 1 : knob;
}

static bool *emu_stage(struct emu_chain *c, int output)
{
	int i = c->head + output;

	return &c->ring[i < c->outputs ? i : i - c->outputs];
}

static void emu_at_least(struct emu_chain *c, const char *what, u64 since, u64 now, int ns)
{
	if (emu_clock_is_exact() && since && now - since < ns)
		emu_breach("%s: %s was %llu ns, must be %d", c->name, what, now - since, ns);
}

static void emu_drive_sdo(struct emu_chain *c, u64 now)
{
	emu_pad_drive(c->wiring.sdo,
		      c->sdo_stuck < 0 ? *emu_stage(c, c->outputs - 1) : emu_reading(c->sdo_stuck),
		      now);
}

static void emu_relight(struct emu_chain *c, u64 now)
{
	bool enabled = !emu_pad_level(c->wiring.oe);
	struct emu_light *light = &c->light;
	bool on;
	int i;

	emu_light_advance(light, now);
	for (i = 0; i < c->outputs; i++) {
		on = enabled && c->latch[i];
		if (on != light->lit[i])
			emu_light_switch(light, i, on,
					 on ? max(now, c->awake_at[i / c->wiring.width]) : now);
	}

	light->most = max(light->most, light->count);
	if (c->detecting)
		c->most_tested = max(c->most_tested, light->count);
}

/* The 16-output chip powers down while it holds only zeros. */
static void emu_latch_changed(struct emu_chain *c, u64 now)
{
	int width = c->wiring.width, chip;
	bool asleep;

	for (chip = 0; chip < c->wiring.chips; chip++) {
		asleep = width == 16 && !memchr_inv(&c->latch[chip * width], 0, width);
		if (c->asleep[chip] && !asleep)
			c->awake_at[chip] = now + c->wake_ns;
		c->asleep[chip] = asleep;
	}
	emu_relight(c, now);
}

static void emu_follow(struct emu_chain *c, u64 now)
{
	memcpy(c->latch, &c->ring[c->head], c->outputs - c->head);
	memcpy(&c->latch[c->outputs - c->head], c->ring, c->head);
	emu_latch_changed(c, now);
}

static void emu_scramble(struct emu_chain *c, u64 now)
{
	u32 noise = 0;
	int i;

	for (i = 0; i < c->outputs; i++, noise >>= 2) {
		if (i % 16 == 0)
			noise = emu_random();
		c->ring[i] = noise & 1;
		c->latch[i] = noise & 2;
	}
	emu_latch_changed(c, now);
}

static void emu_load_result(struct emu_chain *c)
{
	c->head = 0;
	memcpy(c->ring, c->result, c->outputs);
	c->waiting = false;
}

static bool emu_judge(struct emu_chain *c, int output)
{
	if (!c->warmed_up && c->first_reads >= 0)
		return emu_reading(c->first_reads);
	if (!c->latch[output])
		return emu_reading(c->off_reads);

	return !test_bit(output, c->open) && !test_bit(output, c->shorted) &&
	       c->light.count <= c->sags_above &&
	       (!emu_clock_is_exact() ||
		c->awake_at[output / c->wiring.width] + EMU_SENSE_NS <= c->clk_rose);
}

/* /OE rises in detection mode. One clock or none was no attempt to sense. */
static void emu_end_sense(struct emu_chain *c, u64 now)
{
	int i;

	if (c->low_clocks < 2)
		return;

	if (c->low_clocks < 3)
		emu_breach("%s: sensing got 2 clocks, needs 3", c->name);
	if (c->sensed)
		emu_breach("%s: sensed twice after one entry", c->name);
	emu_at_least(c, "the wait for the last sensing clock", c->oe_moved, c->clk_rose,
		     EMU_SENSE_NS);

	for (i = 0; i < c->outputs; i++)
		c->result[i] = emu_judge(c, i);
	c->sensed = true;
	c->warmed_up = true;
	c->detections++;

	c->waiting = true;
	if (!c->late) {
		emu_load_result(c);
		emu_drive_sdo(c, now);
	}
}

static void emu_watch_modes(struct emu_chain *c, bool oe, bool le, u64 now)
{
	c->oe_history = (c->oe_history << 1 | oe) & EMU_HISTORY;
	c->le_history = (c->le_history << 1 | le) & EMU_HISTORY;

	if (le && (c->oe_history & 0xf) != EMU_SWITCH_OE >> 1)
		emu_breach("%s: LE was high on a clock that enters no mode", c->name);

	if (c->oe_history != EMU_SWITCH_OE || c->deaf)
		return;

	if (c->le_history == EMU_ENTER_LE) {
		if (c->detecting)
			emu_breach("%s: entered detection twice without resuming", c->name);
		c->detecting = true;
		c->sensed = false;
		c->entries++;
	} else if (!c->le_history && c->detecting) {
		c->detecting = false;
	} else {
		return;
	}

	if (c->scrambles)
		emu_scramble(c, now);
}

static void emu_clock_rises(struct emu_chain *c, u64 now)
{
	bool oe = emu_pad_level(c->wiring.oe), le = emu_pad_level(c->wiring.le);

	emu_at_least(c, "the clock period", c->clk_rose, now, EMU_CLOCK_NS);
	emu_at_least(c, "data setup", c->sdi_moved, now, c->limits->setup);
	c->clk_rose = now;
	c->clocks++;
	c->low_clocks += !oe;

	if (c->waiting && oe) {
		emu_load_result(c);
	} else {
		c->head = (c->head ?: c->outputs) - 1;
		*emu_stage(c, 0) = emu_pad_level(c->wiring.sdi);
		if (c->cut_after >= 0 && c->cut_after < c->wiring.chips)
			*emu_stage(c, c->cut_after * c->wiring.width) = emu_reading(c->cut_reads);
	}
	if (le)
		emu_follow(c, now);

	emu_watch_modes(c, oe, le, now);
	emu_drive_sdo(c, now);
}

static void emu_oe_moves(struct emu_chain *c, bool level, u64 now)
{
	if (level) {
		emu_at_least(c, "an /OE pulse", c->oe_moved, now, c->limits->oe_pulse);
		if (c->detecting)
			emu_end_sense(c, now);
	} else {
		c->blank_ns += now - max(c->oe_moved, c->light.start);
	}
	c->oe_moved = now;
	c->low_clocks = 0;
	emu_relight(c, now);
}

static struct emu_chain *emu_chain_of(struct emu_listener *listener)
{
	return container_of(listener, struct emu_chain, listener);
}

static void emu_chain_edge(struct emu_listener *self, int pin, bool level, u64 now)
{
	struct emu_chain *c = emu_chain_of(self);

	if (!c->outputs)
		return;

	if (pin == c->wiring.clk) {
		emu_at_least(c, "a clock pulse", c->clk_moved, now, c->limits->clk_pulse);
		c->clk_moved = now;
		if (level)
			emu_clock_rises(c, now);
	} else if (pin == c->wiring.sdi) {
		emu_at_least(c, "data hold", c->clk_rose, now, c->limits->hold);
		c->sdi_moved = now;
	} else if (pin == c->wiring.le && level) {
		emu_at_least(c, "latch setup", c->clk_rose, now, c->limits->latch_setup);
		c->le_rose = now;
		c->loads++;
		emu_follow(c, now);
	} else if (pin == c->wiring.le) {
		emu_at_least(c, "an LE pulse", c->le_rose, now, EMU_LE_NS);
	} else if (pin == c->wiring.oe) {
		emu_oe_moves(c, level, now);
	}
}

static void emu_chain_sampled(struct emu_listener *self, int pin, u64 now)
{
	struct emu_chain *c = emu_chain_of(self);

	if (c->outputs && pin == c->wiring.sdo)
		emu_at_least(c, "the wait for SDO", c->clk_rose, now, c->limits->sdo);
}

static void emu_clear_meters(struct emu_chain *c, u64 now)
{
	c->clocks = 0;
	c->loads = 0;
	c->entries = 0;
	c->detections = 0;
	c->blank_ns = 0;
	c->most_tested = 0;
	emu_light_clear(&c->light, now);
}

/* The chips lose power and get it back. */
static void emu_restart(struct emu_chain *c, u64 now)
{
	c->oe_history = EMU_HISTORY;
	c->le_history = 0;
	c->detecting = false;
	c->warmed_up = false;
	c->waiting = false;
	c->clk_rose = 0;
	c->clk_moved = 0;
	c->sdi_moved = 0;
	c->le_rose = 0;
	c->oe_moved = 0;
	if (!c->outputs)
		return;

	emu_scramble(c, now);
	if (emu_pad_level(c->wiring.le))
		emu_follow(c, now);
	emu_drive_sdo(c, now);
}

static int emu_power(struct emu_chain *c, u64 now)
{
	if (c->next.width % 8 || c->next.chips * c->next.width > EMU_MAX_OUTPUTS)
		return -EINVAL;

	if (c->outputs)
		emu_pad_drive(c->wiring.sdo, EMU_UNWIRED, now);

	c->wiring = c->next;
	c->limits = c->wiring.width == 16 ? &emu_stp16dpp05 : &emu_stp08dp05;
	c->outputs = c->wiring.chips * c->wiring.width;
	c->head = 0;
	emu_light_fit(&c->light, c->outputs);

	emu_restart(c, now);
	emu_clear_meters(c, now);

	return 0;
}

static void emu_chain_suspend(struct emu_listener *self)
{
	struct emu_chain *c = emu_chain_of(self);

	if (c->off_in_suspend)
		emu_restart(c, emu_now());
}

static int emu_chain_act(void *state, const char *word, const char *arg)
{
	struct emu_chain *c = state;

	if (!strcmp(word, "power"))
		return emu_power(c, emu_now());
	if (!strcmp(word, "open"))
		return bitmap_parselist(arg, c->open, EMU_MAX_OUTPUTS);
	if (!strcmp(word, "short"))
		return bitmap_parselist(arg, c->shorted, EMU_MAX_OUTPUTS);

	if (!strcmp(word, "clear")) {
		emu_clear_meters(c, emu_now());
	} else if (!strcmp(word, "interrupt")) {
		/* As a reboot leaves them just after sensing */
		c->detecting = true;
		c->sensed = true;
		c->waiting = c->late;
		memset(c->result, true, sizeof(c->result));
	} else {
		return EMU_UNKNOWN_WORD;
	}

	return 0;
}

static void emu_chain_show(void *state, struct seq_file *m)
{
	struct emu_chain *c = state;
	u64 now = emu_now(), blank_ns = c->blank_ns;
	int i;

	if (c->outputs && emu_pad_level(c->wiring.oe))
		blank_ns += now - max(c->oe_moved, c->light.start);

	seq_printf(m, "clocks %llu\nloads %llu\nentries %llu\ndetections %llu\n",
		   c->clocks, c->loads, c->entries, c->detections);
	seq_printf(m, "detecting %d\nblank_ns %llu\nmost_tested %d\n",
		   c->detecting, blank_ns, c->most_tested);
	emu_show_set(m, "latched", c->latch, c->outputs);

	seq_puts(m, "broken");
	for (i = 0; i < c->outputs; i++)
		if (test_bit(i, c->open) || test_bit(i, c->shorted))
			seq_put_decimal_ull(m, " ", i);
	seq_putc(m, '\n');

	emu_light_show(&c->light, m, now);
}

static void emu_chain_report(struct emu_listener *self, const char *when)
{
	static DECLARE_BITMAP(lit, EMU_MAX_OUTPUTS);
	struct emu_chain *c = emu_chain_of(self);
	int i;

	for (i = 0; i < c->outputs; i++)
		__assign_bit(i, lit, c->light.lit[i]);
	if (c->outputs)
		pr_info("emulator: at %s, %s has [%*pbl] lit\n", when, c->name, c->outputs, lit);
}

#define CHAIN_KNOB(...)	EMU_KNOB(struct emu_chain, __VA_ARGS__)
#define WIRING_KNOB(member, initial, min, max) \
	{ #member, offsetof(struct emu_chain, next.member), initial, min, max }

/* The defaults are the harshest reading of each open point that has one. */
static const struct emu_knob emu_chain_knobs[] = {
	WIRING_KNOB(chips, 0, 0, EMU_MAX_OUTPUTS / 8),
	WIRING_KNOB(width, 16, 8, 16),
	WIRING_KNOB(clk, 11, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(sdi, 10, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(le, 25, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(oe, 6, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(sdo, 9, EMU_UNWIRED, EMU_PINS - 1),
	CHAIN_KNOB(late, 0, 0, 1),
	CHAIN_KNOB(off_reads, EMU_NOISE, 0, EMU_NOISE),
	CHAIN_KNOB(scrambles, 1, 0, 1),
	CHAIN_KNOB(first_reads, EMU_NOISE, -1, EMU_NOISE),
	CHAIN_KNOB(wake_ns, 2000, 0, 1000000),
	CHAIN_KNOB(sags_above, INT_MAX, 0, INT_MAX),
	CHAIN_KNOB(cut_after, -1, -1, EMU_MAX_OUTPUTS / 8),
	CHAIN_KNOB(cut_reads, 0, 0, EMU_NOISE),
	CHAIN_KNOB(sdo_stuck, -1, -1, EMU_NOISE),
	CHAIN_KNOB(deaf, 0, 0, 1),
	CHAIN_KNOB(off_in_suspend, 0, 0, 1),
	{ "watch", offsetof(struct emu_chain, light.watch), 0, 0, EMU_MAX_OUTPUTS - 1 },
	{ "wobble", offsetof(struct emu_chain, light.wobble), 0, 0, 1 },
	{ }
};

int emu_chains_init(void)
{
	static const char * const names[EMU_CHAINS] = { "chain0", "chain1", "chain2" };
	struct emu_chain *c;
	int i, ret;

	for (i = 0; i < EMU_CHAINS; i++) {
		c = &emu_chains[i];
		ret = emu_light_init(&c->light);
		if (ret)
			return ret;

		c->name = names[i];
		c->part = (struct emu_part) {
			.file = names[i],
			.state = c,
			.knobs = emu_chain_knobs,
			.act = emu_chain_act,
			.show = emu_chain_show,
		};
		c->listener = (struct emu_listener) {
			.edge = emu_chain_edge,
			.sampled = emu_chain_sampled,
			.suspend = emu_chain_suspend,
			.report = emu_chain_report,
		};
		emu_control_add(&c->part);
		emu_pads_listen(&c->listener);
	}

	return 0;
}
