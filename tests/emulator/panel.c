// SPDX-License-Identifier: GPL-2.0
/* The LEDs on a chain's outputs, and the switches that give each row of them its supply. */

#include <linux/bitmap.h>
#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/printk.h>
#include <linux/string.h>

#include "breach.h"
#include "panel.h"

#define EMU_MAX_ADDRESS_PINS	5

static void emu_time_row(struct emu_panel *p, struct emu_row *row, u64 now)
{
	p->longest_row_ns = max(p->longest_row_ns, now - row->lit_since);
	p->longest_turn_ns = max(p->longest_turn_ns, row->turn_ns + now - row->lit_since);
}

/* Follows a change of the rows or the columns. */
static void emu_settle(struct emu_panel *p, u64 now)
{
	unsigned long lit = p->sinking ? p->conducting : 0, changed = lit ^ p->lit;
	int i;

	for_each_set_bit(i, &changed, EMU_MAX_ROWS) {
		if (lit & BIT(i)) {
			p->row[i].lit_since = now;
		} else {
			emu_time_row(p, &p->row[i], now);
			p->row[i].turn_ns += now - p->row[i].lit_since;
		}
	}

	if (lit & changed && hweight_long(lit) > 1)
		emu_breach("%s: rows %*pbl were lit at once", p->part.file, EMU_MAX_ROWS, &lit);

	p->lit = lit;
	p->light.most = max(p->light.most, p->light.count);
}

static void emu_switch_led(struct emu_panel *p, int row, int column, bool on, u64 now)
{
	emu_light_switch(&p->light, row * p->columns + column, on,
			 on ? max(now, p->sinks_from[column]) : now);
}

/* @sinks is NULL if no output does. @awake_at has a time for each eight outputs. */
void emu_panel_drive(struct emu_panel *p, const bool *sinks, const u64 *awake_at, u64 now)
{
	int column, row;
	bool on;

	emu_light_advance(&p->light, now);
	for (column = 0; column < p->columns; column++) {
		on = sinks && sinks[column];
		if (on == p->sinks[column])
			continue;

		p->sinks[column] = on;
		p->sinking += on ? 1 : -1;
		if (on) {
			p->sinks_from[column] = max(now, awake_at[column / 8]);
			p->late |= p->conducting & ~p->selected;
		}
		for_each_set_bit(row, &p->conducting, EMU_MAX_ROWS)
			emu_switch_led(p, row, column, on, now);
	}
	emu_settle(p, now);
}

static void emu_switch_row(struct emu_panel *p, int row, bool on, u64 now)
{
	int column;

	emu_light_advance(&p->light, now);
	for (column = 0; column < p->columns; column++)
		if (p->sinks[column])
			emu_switch_led(p, row, column, on, now);

	__assign_bit(row, &p->conducting, on);
	if (on)
		p->row[row].on_at = now;
	emu_settle(p, now);
}

/* Turns off the switches whose time has come, and finds when the next one's does. */
static void emu_turn_off_rows(struct emu_panel *p, u64 now)
{
	unsigned long leaving = p->conducting & ~p->driven;
	int row;

	p->engine.next = EMU_NEVER;
	for_each_set_bit(row, &leaving, EMU_MAX_ROWS) {
		if (p->row[row].off_at <= now)
			emu_switch_row(p, row, false, now);
		else
			p->engine.next = min(p->engine.next, p->row[row].off_at);
	}
}

static void emu_panel_run(struct emu_engine *engine, u64 until)
{
	emu_turn_off_rows(container_of(engine, struct emu_panel, engine), engine->next);
}

static unsigned long emu_selected_rows(const struct emu_panel *p)
{
	const struct emu_row_wiring *wiring = &p->wiring;
	unsigned long asserted = 0;
	int i;

	if (wiring->rows == 1)
		return BIT(0);
	if (!wiring->num_pins)
		return (wiring->row_low ? ~p->stages : p->stages) & GENMASK(wiring->rows - 1, 0);

	for (i = 0; i < wiring->num_pins; i++)
		__assign_bit(i, &asserted, emu_pad_level(wiring->pins[i]) != wiring->row_low);
	if (!wiring->decoder)
		return asserted;

	return asserted < wiring->rows && !emu_pad_level(wiring->enable) ? BIT(asserted) : 0;
}

/*
 * The @rows have just been selected. A pattern that lit a row while its switch was turning off
 * now proves to be a ghost, unless it was meant for that same row.
 */
static void emu_begin_turns(struct emu_panel *p, unsigned long rows)
{
	unsigned long ghosts = p->late & ~rows, fresh = rows & ~p->conducting;
	int row;

	if (ghosts)
		emu_breach("%s: a ghost in row %*pbl", p->part.file, EMU_MAX_ROWS, &ghosts);
	p->late = 0;

	for_each_set_bit(row, &fresh, EMU_MAX_ROWS)
		p->row[row].turn_ns = 0;
}

static void emu_select_rows(struct emu_panel *p, u64 now)
{
	unsigned long selected = emu_selected_rows(p), driven = p->blanked ? 0 : selected;
	unsigned long dropped = p->driven & ~driven, taken = driven & ~p->conducting;
	int row;

	if (selected & ~p->selected)
		emu_begin_turns(p, selected & ~p->selected);

	p->selected = selected;
	p->driven = driven;
	for_each_set_bit(row, &dropped, EMU_MAX_ROWS)
		p->row[row].off_at = now + p->row_off_ns;
	emu_turn_off_rows(p, now);
	for_each_set_bit(row, &taken, EMU_MAX_ROWS)
		emu_switch_row(p, row, true, now);
}

/* Follows a row register, whose stage 0 is in the lowest bit. */
void emu_panel_set_stages(struct emu_panel *p, u32 stages, bool blanked, u64 now)
{
	p->stages = stages;
	p->blanked = blanked;
	emu_select_rows(p, now);
}

/* Whether a row depends on one of a mask of pins */
bool emu_panel_uses(const struct emu_panel *p, u64 pins)
{
	int i;

	for (i = 0; i < p->wiring.num_pins; i++)
		if (emu_pins_include(pins, p->wiring.pins[i]))
			return true;

	return emu_pins_include(pins, p->wiring.enable);
}

void emu_panel_edge(struct emu_panel *p, int pin, u64 now)
{
	if (emu_panel_uses(p, BIT_ULL(pin)))
		emu_select_rows(p, now);
}

/* Whether an output feeds a good LED that was lit by @lit_by, and no shorted one */
bool emu_panel_is_healthy(const struct emu_panel *p, int column, u64 lit_by)
{
	bool flows = false;
	int row, led;

	for_each_set_bit(row, &p->conducting, EMU_MAX_ROWS) {
		led = row * p->columns + column;
		if (test_bit(led, p->shorted))
			return false;
		flows |= !test_bit(led, p->open) && p->row[row].on_at <= lit_by;
	}

	return flows && p->sinks[column] && p->sinks_from[column] <= lit_by;
}

/* The outputs that have just begun to sink go through @pulses. */
void emu_panel_skip(struct emu_panel *p, const struct emu_pulses *pulses)
{
	int i;

	for (i = 0; i < p->columns; i++)
		p->sinks_from[i] += pulses->count * pulses->period_ns;

	for_each_set_bit(i, &p->lit, EMU_MAX_ROWS) {
		p->row[i].lit_since += pulses->count * pulses->period_ns;
		p->row[i].turn_ns += pulses->count * pulses->low_ns;
	}
	emu_light_skip(&p->light, pulses);
}

void emu_panel_clear(struct emu_panel *p, u64 now)
{
	int i;

	for (i = 0; i < EMU_MAX_ROWS; i++) {
		p->row[i].lit_since = now;
		p->row[i].turn_ns = 0;
	}
	p->longest_row_ns = 0;
	p->longest_turn_ns = 0;
	emu_light_clear(&p->light, now);
}

static bool emu_rows_can_be_wired(const struct emu_row_wiring *wiring, int stages)
{
	if (!wiring->decoder && wiring->enable != EMU_UNWIRED)
		return false;
	if (stages)
		return !wiring->num_pins && wiring->rows > 1 && wiring->rows <= stages;
	if (wiring->rows == 1)
		return !wiring->num_pins;
	if (!wiring->decoder)
		return wiring->num_pins == wiring->rows;

	return wiring->num_pins <= EMU_MAX_ADDRESS_PINS && wiring->rows <= BIT(wiring->num_pins);
}

/*
 * Applies the wiring, with no output sinking. @stages is the size of the row register, or 0. The
 * meters then need clearing.
 */
int emu_panel_fit(struct emu_panel *p, int columns, int stages, u64 now)
{
	if (!emu_rows_can_be_wired(&p->next, stages) || p->next.rows * columns > EMU_MAX_OUTPUTS)
		return -EINVAL;

	p->wiring = p->next;
	p->columns = columns;
	memset(p->sinks, 0, sizeof(p->sinks));
	p->sinking = 0;
	p->selected = 0;
	p->driven = 0;
	p->conducting = 0;
	p->lit = 0;
	p->late = 0;
	emu_light_fit(&p->light, p->wiring.rows * columns);
	emu_panel_set_stages(p, 0, stages, now);

	return 0;
}

/* Logs what stays lit if the outputs in @sinks, which may be NULL, go on sinking. */
void emu_panel_report(const struct emu_panel *p, const bool *sinks, const char *when)
{
	static DECLARE_BITMAP(lit, EMU_MAX_OUTPUTS);
	int i;

	for (i = 0; i < p->light.outputs; i++)
		__assign_bit(i, lit,
			     sinks && sinks[i % p->columns] && p->selected & BIT(i / p->columns));

	pr_info("emulator: at %s, %s has [%*pbl] lit\n", when, p->part.file, p->light.outputs, lit);
	if (p->wiring.rows > 1)
		pr_info("emulator: at %s, %s has rows [%*pbl] selected\n", when, p->part.file,
			EMU_MAX_ROWS, &p->selected);
}

static int emu_set_row_pins(struct emu_row_wiring *wiring, const char *list)
{
	int pins[1 + EMU_MAX_ROWS], i;

	if (*get_options(list, ARRAY_SIZE(pins), pins))
		return -EINVAL;
	for (i = 1; i <= pins[0]; i++)
		if (pins[i] < 0 || pins[i] >= EMU_PINS)
			return -EINVAL;

	wiring->num_pins = pins[0];
	memcpy(wiring->pins, &pins[1], sizeof(int) * pins[0]);

	return 0;
}

static int emu_panel_act(void *state, const char *word, const char *arg)
{
	struct emu_panel *p = state;

	if (!strcmp(word, "open"))
		return bitmap_parselist(arg, p->open, EMU_MAX_OUTPUTS);
	if (!strcmp(word, "short"))
		return bitmap_parselist(arg, p->shorted, EMU_MAX_OUTPUTS);
	if (!strcmp(word, "row_pins"))
		return emu_set_row_pins(&p->next, arg);
	if (!strcmp(word, "defaults"))
		return emu_set_row_pins(&p->next, "");

	return EMU_UNKNOWN_WORD;
}

static void emu_panel_show(void *state, struct seq_file *m)
{
	struct emu_panel *p = state;
	int i;

	for_each_set_bit(i, &p->lit, EMU_MAX_ROWS)
		emu_time_row(p, &p->row[i], emu_now());
	seq_printf(m, "columns %d\nlongest_row_ns %llu\nlongest_turn_ns %llu\n", p->columns,
		   p->longest_row_ns, p->longest_turn_ns);

	seq_puts(m, "selected");
	for_each_set_bit(i, &p->selected, EMU_MAX_ROWS)
		seq_put_decimal_ull(m, " ", i);

	seq_puts(m, "\nbroken");
	for (i = 0; i < p->light.outputs; i++)
		if (test_bit(i, p->open) || test_bit(i, p->shorted))
			seq_put_decimal_ull(m, " ", i);
	seq_putc(m, '\n');

	emu_light_show(&p->light, m, emu_now());
}

static const struct emu_knob emu_panel_knobs[] = {
	EMU_KNOB_IN(struct emu_panel, next, rows, 1, 1, EMU_MAX_ROWS),
	EMU_KNOB_IN(struct emu_panel, next, decoder, 0, 0, 1),
	EMU_KNOB_IN(struct emu_panel, next, enable, EMU_UNWIRED, EMU_UNWIRED, EMU_PINS - 1),
	EMU_KNOB_IN(struct emu_panel, next, row_low, 0, 0, 1),
	EMU_KNOB(struct emu_panel, row_off_ns, 1000, 0, 1000000),
	EMU_KNOB_IN(struct emu_panel, light, watch, 0, 0, EMU_MAX_OUTPUTS - 1),
	EMU_KNOB_IN(struct emu_panel, light, wobble, 0, 0, 1),
	{ }
};

int emu_panel_init(struct emu_panel *p, const char *file)
{
	int ret;

	ret = emu_light_init(&p->light);
	if (ret)
		return ret;

	p->engine.run = emu_panel_run;
	emu_engine_add(&p->engine);
	p->part = (struct emu_part) {
		.file = file,
		.state = p,
		.knobs = emu_panel_knobs,
		.act = emu_panel_act,
		.show = emu_panel_show,
	};
	emu_control_add(&p->part);

	return 0;
}
