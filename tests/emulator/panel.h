/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_PANEL_H
#define _EMU_PANEL_H

#include <linux/types.h>

#include "clock.h"
#include "control.h"
#include "light.h"
#include "pads.h"

#define EMU_MAX_ROWS	32

/**
 * struct emu_row_wiring - how the rows' switches are wired
 * @rows: their number; 1 is a plain chain, whose LEDs always have their supply
 * @decoder: the pins carry a row's number, lowest bit first
 * @enable: the pin of the decoder's active-low enable
 * @row_low: a pin or a row register's stage is asserted when it is low
 * @pins: one for each row, or the decoder's inputs
 * @num_pins: their number, which is 0 with a row register
 */
struct emu_row_wiring {
	int rows;
	int decoder;
	int enable;
	int row_low;
	int pins[EMU_MAX_ROWS];
	int num_pins;
};

/**
 * struct emu_row - a row's switch
 * @on_at: when it began to conduct
 * @off_at: when it stops, once it is no longer driven
 * @lit_since: when the row last came alight
 * @turn_ns: its light before that, in this turn
 */
struct emu_row {
	u64 on_at;
	u64 off_at;
	u64 lit_since;
	u64 turn_ns;
};

/**
 * struct emu_panel - the LEDs on a chain. LED number = row * columns + column.
 * @part: its share of the chain's file
 * @engine: turns switches off
 * @next: knobs: the wiring from the next power-up on
 * @row_off_ns: knob: the time that a switch takes to turn off
 * @wiring: the present wiring
 * @columns: the number of the chips' outputs
 * @sinks: which of them sink current
 * @sinks_from: since when, which for a chip that is waking up is still to come
 * @sinking: how many do
 * @stages: what a row register has latched
 * @blanked: its outputs are off
 * @selected: a mask of the rows that the pins or the stages select
 * @driven: those, unless @blanked
 * @conducting: those, and the ones whose switches are not yet off
 * @lit: those of them in which an LED is lit
 * @late: the rows in which an LED has come on since they were last selected
 * @row: each row's state
 * @open: the LEDs that are open
 * @shorted: the LEDs that are shorted
 * @longest_row_ns: the longest that a row was lit without a break
 * @longest_turn_ns: the most light that a row got in one turn
 * @light: the meters
 */
struct emu_panel {
	struct emu_part part;
	struct emu_engine engine;
	struct emu_row_wiring next;
	int row_off_ns;
	struct emu_row_wiring wiring;
	int columns;
	bool sinks[EMU_MAX_OUTPUTS];
	u64 sinks_from[EMU_MAX_OUTPUTS];
	int sinking;
	u32 stages;
	bool blanked;
	unsigned long selected;
	unsigned long driven;
	unsigned long conducting;
	unsigned long lit;
	unsigned long late;
	struct emu_row row[EMU_MAX_ROWS];
	DECLARE_BITMAP(open, EMU_MAX_OUTPUTS);
	DECLARE_BITMAP(shorted, EMU_MAX_OUTPUTS);
	u64 longest_row_ns;
	u64 longest_turn_ns;
	struct emu_light light;
};

/* With the board's lock */
int emu_panel_fit(struct emu_panel *p, int columns, int stages, u64 now);
void emu_panel_clear(struct emu_panel *p, u64 now);
void emu_panel_drive(struct emu_panel *p, const bool *sinks, const u64 *awake_at, u64 now);
void emu_panel_set_stages(struct emu_panel *p, u32 stages, bool blanked, u64 now);
void emu_panel_edge(struct emu_panel *p, int pin, u64 now);
bool emu_panel_is_healthy(const struct emu_panel *p, int column, u64 lit_by);
bool emu_panel_uses(const struct emu_panel *p, u64 pins);
void emu_panel_skip(struct emu_panel *p, const struct emu_pulses *pulses);
void emu_panel_report(const struct emu_panel *p, const bool *sinks, const char *when);

/* Without it */
int emu_panel_init(struct emu_panel *p, const char *file);

#endif
