/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_LIGHT_H
#define _EMU_LIGHT_H

#include <linux/seq_file.h>
#include <linux/types.h>

#include "pads.h"
#include "wobble.h"

#define EMU_MAX_EDGES		8192

/**
 * struct emu_meter - the light of one LED
 * @lit_since: when it last came on, or will
 * @dark_since: when its last pulse ended
 * @ns: the length of the pulses that have ended
 * @longest_lit_ns: the longest of them
 * @longest_dark_ns: the longest darkness before one of them
 * @pulses: how often it came on
 */
struct emu_meter {
	u64 lit_since;
	u64 dark_since;
	u64 ns;
	u64 longest_lit_ns;
	u64 longest_dark_ns;
	u64 pulses;
};

/**
 * struct emu_light - a meter on each LED of a chain
 * @watch: knob: the LED whose edges and bins are logged
 * @wobble: knob: the wobble meter runs, from the next clearing on
 * @outputs: the number of LEDs
 * @start: when the meters were cleared
 * @lit: which are on
 * @meters: one for each
 * @count: how many are on
 * @most: the most that were on at once
 * @edges: times at which @watch changed, the first being a rise
 * @num_edges: their number
 * @bin_end: when the wobble meter's present bin ends, or EMU_NEVER
 * @totals: room to hand each LED's light to it
 * @eyes: the wobble meter
 */
struct emu_light {
	int watch;
	int wobble;
	int outputs;
	u64 start;
	bool lit[EMU_MAX_OUTPUTS];
	struct emu_meter meters[EMU_MAX_OUTPUTS];
	int count;
	int most;
	u64 edges[EMU_MAX_EDGES];
	int num_edges;
	u64 bin_end;
	u64 totals[EMU_MAX_OUTPUTS];
	struct emu_wobble *eyes;
};

int emu_light_init(struct emu_light *light);
void emu_light_fit(struct emu_light *light, int outputs);
void emu_light_clear(struct emu_light *light, u64 now);
void emu_light_advance(struct emu_light *light, u64 now);
void emu_light_switch(struct emu_light *light, int output, bool on, u64 when);
bool emu_light_needs_edges(const struct emu_light *light);
void emu_light_skip(struct emu_light *light, const struct emu_pulses *pulses);
void emu_light_show(struct emu_light *light, struct seq_file *m, u64 now);

#endif
