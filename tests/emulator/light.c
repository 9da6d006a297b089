// SPDX-License-Identifier: GPL-2.0
/* Meters that time each LED of a chain. */

#include <linux/minmax.h>
#include <linux/string.h>

#include "clock.h"
#include "control.h"
#include "light.h"

static void emu_light_log(struct emu_light *light, u64 when)
{
	if (light->num_edges < EMU_MAX_EDGES)
		light->edges[light->num_edges++] = when;
}

/* How long a pulse that has not ended has lasted */
static u64 emu_open_ns(const struct emu_light *light, int output, u64 now)
{
	u64 since = light->meters[output].lit_since;

	return light->lit[output] && now > since ? now - since : 0;
}

static u64 emu_total_ns(const struct emu_light *light, int output, u64 now)
{
	return light->meters[output].ns + emu_open_ns(light, output, now);
}

static u64 emu_pulses(const struct emu_light *light, int output, u64 now)
{
	return light->meters[output].pulses;
}

static u64 emu_longest_lit_ns(const struct emu_light *light, int output, u64 now)
{
	return max(light->meters[output].longest_lit_ns, emu_open_ns(light, output, now));
}

static u64 emu_longest_dark_ns(const struct emu_light *light, int output, u64 now)
{
	const struct emu_meter *meter = &light->meters[output];

	return max(meter->longest_dark_ns,
		   now - emu_open_ns(light, output, now) - meter->dark_since);
}

/* Ends the bins that lie before @now. This comes before any switching at that time. */
void emu_light_advance(struct emu_light *light, u64 now)
{
	int i;

	if (!light->wobble)
		light->bin_end = EMU_NEVER;

	for (; light->bin_end <= now; light->bin_end += EMU_BIN_NS) {
		for (i = 0; i < light->outputs; i++)
			light->totals[i] = emu_total_ns(light, i, light->bin_end);
		emu_wobble_add_bin(light->eyes, light->totals, light->watch);
	}
}

/* A chip that is waking up lights its outputs at a @when that is still to come. */
void emu_light_switch(struct emu_light *light, int output, bool on, u64 when)
{
	struct emu_meter *meter = &light->meters[output];

	if (on) {
		meter->lit_since = when;
		meter->pulses++;
	} else if (when > meter->lit_since) {
		meter->ns = emu_total_ns(light, output, when);
		meter->longest_lit_ns = emu_longest_lit_ns(light, output, when);
		meter->longest_dark_ns = emu_longest_dark_ns(light, output, when);
		meter->dark_since = when;
	}

	light->lit[output] = on;
	light->count += on ? 1 : -1;
	if (output == light->watch)
		emu_light_log(light, max(when, meter->lit_since));
}

bool emu_light_needs_edges(const struct emu_light *light)
{
	return light->bin_end != EMU_NEVER ||
	       (light->lit[light->watch] && light->num_edges < EMU_MAX_EDGES);
}

/* The LEDs that have just come on go through @pulses. */
void emu_light_skip(struct emu_light *light, const struct emu_pulses *pulses)
{
	struct emu_meter *meter;
	int i;

	for (i = 0; i < light->outputs; i++) {
		if (!light->lit[i])
			continue;

		meter = &light->meters[i];
		meter->ns += pulses->count * pulses->low_ns;
		meter->pulses += pulses->count;
		meter->lit_since += pulses->count * pulses->period_ns;
		meter->dark_since += pulses->count * pulses->period_ns;
	}
}

void emu_light_clear(struct emu_light *light, u64 now)
{
	int i;

	light->start = now;
	light->most = light->count;
	light->num_edges = 0;
	for (i = 0; i < light->outputs; i++)
		light->meters[i] = (struct emu_meter){ .lit_since = now, .dark_since = now };
	if (light->lit[light->watch])
		emu_light_log(light, now);

	light->bin_end = light->wobble ? now + EMU_BIN_NS : EMU_NEVER;
	if (light->wobble)
		emu_wobble_clear(light->eyes, light->outputs);
}

/* Fits new LEDs, all dark. The meters then need clearing. */
void emu_light_fit(struct emu_light *light, int outputs)
{
	light->outputs = outputs;
	light->count = 0;
	light->bin_end = EMU_NEVER;
	memset(light->lit, 0, sizeof(light->lit));
}

static void emu_show_each(const struct emu_light *light, struct seq_file *m, u64 now,
			  const char *name,
			  u64 (*value)(const struct emu_light *light, int output, u64 now))
{
	int i;

	seq_puts(m, name);
	for (i = 0; i < light->outputs; i++)
		seq_put_decimal_ull(m, " ", value(light, i, now));
	seq_putc(m, '\n');
}

void emu_light_show(struct emu_light *light, struct seq_file *m, u64 now)
{
	int i;

	seq_printf(m, "start_ns %llu\nwindow_ns %llu\nmost_lit %d\n", light->start,
		   now - light->start, light->most);
	emu_show_set(m, "lit", light->lit, light->outputs);
	emu_show_each(light, m, now, "light_ns", emu_total_ns);
	emu_show_each(light, m, now, "pulses", emu_pulses);
	emu_show_each(light, m, now, "longest_lit_ns", emu_longest_lit_ns);
	emu_show_each(light, m, now, "longest_dark_ns", emu_longest_dark_ns);

	seq_puts(m, "edges_ns");
	for (i = 0; i < light->num_edges; i++)
		seq_put_decimal_ull(m, " ", light->edges[i]);
	seq_putc(m, '\n');

	emu_light_advance(light, now);
	if (light->bin_end != EMU_NEVER)
		emu_wobble_show(light->eyes, m);
}

int emu_light_init(struct emu_light *light)
{
	light->bin_end = EMU_NEVER;
	light->eyes = emu_wobble_alloc();

	return light->eyes ? 0 : -ENOMEM;
}
