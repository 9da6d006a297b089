// SPDX-License-Identifier: GPL-2.0
/*
 * A chain of STP16DPP05 chips or their siblings, edge by edge.
 *
 * Every chip sees the same CLK, LE and /OE, so they share one mode, and their
 * shift registers are kept as one ring. A row register is more stages of that
 * ring, at one of its ends. It is a part of its own, or outputs of the chips.
 */

#include <linux/minmax.h>
#include <linux/string.h>

#include "board.h"
#include "breach.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "models.h"
#include "pads.h"
#include "panel.h"

#define EMU_CHAINS		3
#define EMU_NOISE		2

/* Five clocks, the oldest in bit 4; 1 is high */
#define EMU_HISTORY		0x1f
#define EMU_SWITCH_OE		0x17
#define EMU_ENTER_LE		0x02

#define EMU_CLOCK_NS		33
#define EMU_LE_NS		20
#define EMU_SENSE_NS		1000

/* What is soldered on the board. It takes effect at the next power-up. */
struct emu_wiring {
	int chip;
	int chips;
	int width;
	int clk;
	int sdi;
	int le;
	int oe;
	int sdo;
	int reg_bits;
	int reg_first;
	int reg_inside;
	int reg_oe;
};

struct emu_chain {
	const char *name;
	struct emu_part part;
	struct emu_listener listener;

	/* Knobs */
	struct emu_wiring next;
	int late;
	int sense_ns;
	int result_waits_ns;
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
	const struct emu_model *model;
	int outputs;
	int first_of_chips;
	int first_column;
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

	struct emu_panel panel;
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

static void emu_drive_rows(struct emu_chain *c, bool blank, u64 now)
{
	const bool *latch = &c->latch[c->wiring.reg_first ? 0 : c->panel.columns];
	u32 stages = 0;

	for (int i = 0; i < c->wiring.reg_bits; i++)
		stages |= (u32)latch[i] << i;
	emu_panel_set_stages(&c->panel, stages, blank && c->wiring.reg_oe, now);
}

static void emu_relight(struct emu_chain *c, u64 now)
{
	bool blank = emu_pad_level(c->wiring.oe);

	if (c->wiring.reg_bits)
		emu_drive_rows(c, blank, now);
	emu_panel_drive(&c->panel, blank ? NULL : &c->latch[c->first_column],
			&c->awake_at[c->first_column / 8], now);
	if (c->detecting)
		c->most_tested = max(c->most_tested, c->panel.light.count);
}

/* An STP16DPP05 powers down while it holds only zeros. */
static void emu_latch_changed(struct emu_chain *c, u64 now)
{
	int width = c->wiring.width, chip, first;
	bool asleep;

	for (chip = 0; chip < c->wiring.chips; chip++) {
		first = c->first_of_chips + chip * width;
		asleep = c->model->powers_down && !memchr_inv(&c->latch[first], 0, width);
		if (c->asleep[chip] && !asleep)
			memset64(&c->awake_at[first / 8], now + c->wake_ns, width / 8);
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
}

/* On the host's clock, nothing is too quick. */
static bool emu_judge(struct emu_chain *c, int output, u64 now)
{
	u64 lit_by = emu_clock_is_exact() ? now - c->sense_ns : EMU_NEVER;

	if (!c->warmed_up && c->first_reads >= 0)
		return emu_reading(c->first_reads);
	if (!c->panel.sinks[output])
		return emu_reading(c->off_reads);

	return emu_panel_is_healthy(&c->panel, output, lit_by) &&
	       c->panel.light.count <= c->sags_above;
}

/* The detectors feed the shift register, in place of SDI. */
static void emu_sense(struct emu_chain *c, u64 now)
{
	int i;

	for (i = 0; i < c->panel.columns; i++)
		c->result[c->first_column + i] = emu_judge(c, i, now);
	emu_load_result(c);
}

/* Under timing B. A clock that comes too late finds the detectors looking at dark outputs. */
static void emu_load_late(struct emu_chain *c, u64 now)
{
	if (emu_clock_is_exact() && c->result_waits_ns >= 0 &&
	    now - c->oe_moved > c->result_waits_ns)
		emu_sense(c, now);
	else
		emu_load_result(c);
	c->waiting = false;
}

/* /OE rises in detection mode. One clock or none was no attempt to sense. */
static void emu_end_sense(struct emu_chain *c)
{
	if (c->low_clocks < 2)
		return;

	if (c->low_clocks < 3)
		emu_breach("%s: sensing got 2 clocks, needs 3", c->name);
	if (c->sensed)
		emu_breach("%s: sensed twice after one entry", c->name);
	emu_at_least(c, "the wait for the last sensing clock", c->oe_moved, c->clk_rose,
		     EMU_SENSE_NS);

	c->sensed = true;
	c->warmed_up = true;
	c->waiting = c->late;
	c->detections++;
}

static void emu_watch_modes(struct emu_chain *c, bool oe, bool le, u64 now)
{
	c->oe_history = (c->oe_history << 1 | oe) & EMU_HISTORY;
	c->le_history = (c->le_history << 1 | le) & EMU_HISTORY;

	if (le && (c->oe_history & 0xf) != EMU_SWITCH_OE >> 1)
		emu_breach("%s: LE was high on a clock that enters no mode", c->name);

	if (c->oe_history != EMU_SWITCH_OE || c->deaf || !c->model->detects)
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
	emu_at_least(c, "data setup", c->sdi_moved, now, c->model->setup);
	c->clk_rose = now;
	c->clocks++;
	c->low_clocks += !oe;

	if (c->waiting && oe) {
		emu_load_late(c, now);
	} else if (c->detecting && !oe && c->low_clocks >= 2) {
		emu_sense(c, now);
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
		emu_at_least(c, "an /OE pulse", c->oe_moved, now, c->model->oe_pulse);
		if (c->detecting)
			emu_end_sense(c);
	} else {
		c->blank_ns += now - max(c->oe_moved, c->panel.light.start);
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
		emu_at_least(c, "a clock pulse", c->clk_moved, now, c->model->clk_pulse);
		c->clk_moved = now;
		if (level)
			emu_clock_rises(c, now);
	} else if (pin == c->wiring.sdi) {
		emu_at_least(c, "data hold", c->clk_rose, now, c->model->hold);
		c->sdi_moved = now;
	} else if (pin == c->wiring.le && level) {
		emu_at_least(c, "latch setup", c->clk_rose, now, c->model->latch_setup);
		c->le_rose = now;
		c->loads++;
		emu_follow(c, now);
	} else if (pin == c->wiring.le) {
		emu_at_least(c, "an LE pulse", c->le_rose, now, EMU_LE_NS);
	} else if (pin == c->wiring.oe) {
		emu_oe_moves(c, level, now);
	} else {
		emu_panel_edge(&c->panel, pin, now);
	}
}

static bool emu_chain_needs_edges(struct emu_listener *self, const struct emu_pulses *pulses)
{
	struct emu_chain *c = emu_chain_of(self);
	u64 pins = pulses->pins;

	if (!c->outputs)
		return false;
	if (emu_pins_include(pins, c->wiring.clk) || emu_pins_include(pins, c->wiring.sdi) ||
	    emu_pins_include(pins, c->wiring.le) || emu_panel_uses(&c->panel, pins))
		return true;
	if (!emu_pins_include(pins, c->wiring.oe))
		return false;
	if (c->wiring.reg_bits)
		return true;

	for (int i = 0; i < c->outputs / 8; i++)
		if (c->awake_at[i] + 2 * pulses->period_ns > pulses->start)
			return true;

	return emu_light_needs_edges(&c->panel.light);
}

static void emu_chain_skip(struct emu_listener *self, const struct emu_pulses *pulses)
{
	struct emu_chain *c = emu_chain_of(self);

	if (!c->outputs || !emu_pins_include(pulses->pins, c->wiring.oe))
		return;

	c->blank_ns += pulses->count * (pulses->period_ns - pulses->low_ns);
	c->oe_moved += pulses->count * pulses->period_ns;
	emu_panel_skip(&c->panel, pulses);
}

static void emu_chain_sampled(struct emu_listener *self, int pin, u64 now)
{
	struct emu_chain *c = emu_chain_of(self);

	if (c->outputs && pin == c->wiring.sdo)
		emu_at_least(c, "the wait for SDO", c->clk_rose, now, c->model->sdo);
}

static void emu_clear_meters(struct emu_chain *c, u64 now)
{
	c->clocks = 0;
	c->loads = 0;
	c->entries = 0;
	c->detections = 0;
	c->blank_ns = 0;
	c->most_tested = 0;
	emu_panel_clear(&c->panel, now);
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
	const struct emu_model *model = emu_model_find(c->next.chip, c->next.width);
	int bits = c->next.reg_bits, added = c->next.reg_inside ? 0 : bits;
	int outputs = c->next.chips * c->next.width + added;
	int ret;

	if (!model || bits % 8 || (bits && outputs <= bits) || outputs > EMU_MAX_OUTPUTS)
		return -EINVAL;

	ret = emu_panel_fit(&c->panel, outputs - bits, bits, now);
	if (ret)
		return ret;

	if (c->outputs)
		emu_pad_drive(c->wiring.sdo, EMU_UNWIRED, now);

	c->wiring = c->next;
	c->model = model;
	c->outputs = outputs;
	c->first_of_chips = c->wiring.reg_first ? added : 0;
	c->first_column = c->wiring.reg_first ? bits : 0;
	c->head = 0;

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

	if (c->outputs && emu_pad_level(c->wiring.oe))
		blank_ns += now - max(c->oe_moved, c->panel.light.start);

	seq_printf(m, "clocks %llu\nloads %llu\nentries %llu\ndetections %llu\n",
		   c->clocks, c->loads, c->entries, c->detections);
	seq_printf(m, "detecting %d\nblank_ns %llu\nmost_tested %d\n",
		   c->detecting, blank_ns, c->most_tested);
	emu_show_set(m, "latched", &c->latch[c->first_column], c->panel.columns);
}

static void emu_chain_report(struct emu_listener *self, const char *when)
{
	struct emu_chain *c = emu_chain_of(self);
	const bool *columns = &c->latch[c->first_column];

	if (c->outputs)
		emu_panel_report(&c->panel, emu_pad_goes_low(c->wiring.oe) ? columns : NULL, when);
}

#define CHAIN_KNOB(...)	EMU_KNOB(struct emu_chain, __VA_ARGS__)
#define WIRING_KNOB(...)	EMU_KNOB_IN(struct emu_chain, next, __VA_ARGS__)

/*
 * Where real silicon has settled an open point, the default follows it. Otherwise it is
 * the harshest reading that every wiring can meet.
 */
static const struct emu_knob emu_chain_knobs[] = {
	{ "chip", offsetof(struct emu_chain, next.chip), EMU_BY_WIDTH, 0, EMU_MODELS - 1,
	  emu_model_names },
	WIRING_KNOB(chips, 0, 0, EMU_MAX_OUTPUTS / 8),
	WIRING_KNOB(width, 16, 8, 16),
	WIRING_KNOB(clk, 11, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(sdi, 10, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(le, 25, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(oe, 6, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(sdo, 9, EMU_UNWIRED, EMU_PINS - 1),
	WIRING_KNOB(reg_bits, 0, 0, EMU_MAX_ROWS),
	WIRING_KNOB(reg_first, 0, 0, 1),
	WIRING_KNOB(reg_inside, 0, 0, 1),
	WIRING_KNOB(reg_oe, 1, 0, 1),
	CHAIN_KNOB(late, 1, 0, 1),
	CHAIN_KNOB(sense_ns, EMU_SENSE_NS, 0, 1000000),
	CHAIN_KNOB(result_waits_ns, -1, -1, INT_MAX),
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
	{ }
};

int emu_chains_init(void)
{
	static const char * const names[EMU_CHAINS] = { "chain0", "chain1", "chain2" };
	struct emu_chain *c;
	int i, ret;

	for (i = 0; i < EMU_CHAINS; i++) {
		c = &emu_chains[i];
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
			.needs_edges = emu_chain_needs_edges,
			.skip = emu_chain_skip,
			.suspend = emu_chain_suspend,
			.report = emu_chain_report,
		};
		emu_control_add(&c->part);
		emu_pads_listen(&c->listener);

		ret = emu_panel_init(&c->panel, names[i]);
		if (ret)
			return ret;
	}

	return 0;
}
