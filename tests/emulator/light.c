// SPDX-License-Identifier: GPL-2.0
/* Meters that time each output of a chain. */

#include <linux/minmax.h>
#include <linux/string.h>

#include "emulator.h"

static void emu_light_log(struct emu_light *light, u64 when)
{
	if (light->num_edges < EMU_MAX_EDGES)
		light->edges[light->num_edges++] = when;
}

/* A chip that is waking up lights its outputs at a @when that is still to come. */
void emu_light_switch(struct emu_light *light, int output, bool on, u64 when)
{
	if (on) {
		light->since[output] = when;
		light->pulses[output]++;
	} else {
		when = max(when, light->since[output]);
		light->ns[output] += when - light->since[output];
	}

	light->lit[output] = on;
	light->count += on ? 1 : -1;
	if (output == light->watch)
		emu_light_log(light, when);
}

void emu_light_clear(struct emu_light *light, u64 now)
{
	int i;

	light->start = now;
	light->most = light->count;
	light->num_edges = 0;
	for (i = 0; i < light->outputs; i++) {
		light->since[i] = now;
		light->ns[i] = 0;
		light->pulses[i] = 0;
	}
	if (light->lit[light->watch])
		emu_light_log(light, now);
}

void emu_show_set(struct seq_file *m, const char *name, const bool *set, int count)
{
	int i;

	seq_puts(m, name);
	for (i = 0; i < count; i++)
		if (set[i])
			seq_put_decimal_ull(m, " ", i);
	seq_putc(m, '\n');
}

void emu_light_show(const struct emu_light *light, struct seq_file *m, u64 now)
{
	u64 ns;
	int i;

	seq_printf(m, "start_ns %llu\nwindow_ns %llu\nmost_lit %d\n", light->start,
		   now - light->start, light->most);
	emu_show_set(m, "lit", light->lit, light->outputs);

	seq_puts(m, "light_ns");
	for (i = 0; i < light->outputs; i++) {
		ns = light->lit[i] && now > light->since[i] ? now - light->since[i] : 0;
		seq_put_decimal_ull(m, " ", light->ns[i] + ns);
	}

	seq_puts(m, "\npulses");
	for (i = 0; i < light->outputs; i++)
		seq_put_decimal_ull(m, " ", light->pulses[i]);

	seq_puts(m, "\nedges_ns");
	for (i = 0; i < light->num_edges; i++)
		seq_put_decimal_ull(m, " ", light->edges[i]);
	seq_putc(m, '\n');
}
