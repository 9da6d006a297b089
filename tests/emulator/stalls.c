// SPDX-License-Identifier: GPL-2.0
/* Other work on the board that keeps threads or interrupts waiting, and a probe for the latter. */

#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"

static struct emu_load {
	/* Knobs */
	int loaded;
	int busy;
	int long_stalls;
	int irq_probe;

	/* Meters */
	u64 busy_ns;
	u64 irq_latency_ns;
} emu_load;

/**
 * struct emu_stall - one kind of stall, which comes again and again
 * @knob: switches it on
 * @every_ns: the mean time from one to the next
 * @min_ns: the shortest
 * @max_ns: the longest
 * @soft: it runs as a softirq, and so lets interrupts through
 * @timer: starts one
 * @tasklet: runs a soft one
 */
struct emu_stall {
	const int *knob;
	u32 every_ns;
	u32 min_ns;
	u32 max_ns;
	bool soft;
	struct hrtimer timer;
	struct tasklet_struct tasklet;
};

static struct emu_stall emu_stalls[] = {
	{ &emu_load.loaded, 3000000, 20000, 300000, true },
	{ &emu_load.loaded, 1000000, 2000, 10000 },
	{ &emu_load.busy, 3000000, 20000, 300000 },
	{ &emu_load.long_stalls, 1000000000, 1000000, 10000000, true },
};

static struct hrtimer emu_probe_timer;

static u32 emu_draw(u32 min, u32 max)
{
	guard(emu)();

	return emu_between(EMU_STALLS, min, max);
}

static void emu_stall(struct emu_stall *stall)
{
	u32 ns = emu_draw(stall->min_ns, stall->max_ns);
	u64 spent = emu_spin_until(emu_clock() + ns);

	emu_cost_discount(spent);

	guard(emu)();
	emu_load.busy_ns += spent + emu_costs.timer_ns;
}

static void emu_stall_softly(struct tasklet_struct *tasklet)
{
	emu_stall(container_of(tasklet, struct emu_stall, tasklet));
}

static enum hrtimer_restart emu_stall_is_due(struct hrtimer *timer)
{
	struct emu_stall *stall = container_of(timer, struct emu_stall, timer);

	hrtimer_forward_now(timer, emu_draw(stall->every_ns / 2, stall->every_ns * 3 / 2));
	if (stall->soft)
		tasklet_schedule(&stall->tasklet);
	else
		emu_stall(stall);

	return HRTIMER_RESTART;
}

/*
 * A timer is late by what was left of a stretch with interrupts off. The gaps
 * are random, so that one of many such stretches is met at its very start.
 */
static enum hrtimer_restart emu_probe_latency(struct hrtimer *timer)
{
	ktime_t now = ktime_get();
	s64 ns = ktime_sub(now, hrtimer_get_expires(timer)) - emu_costs.timer_ns;

	guard(emu)();
	emu_load.irq_latency_ns = max_t(s64, emu_load.irq_latency_ns, ns);
	hrtimer_set_expires(timer, now + emu_between(EMU_PROBE, 500, 20000));

	return HRTIMER_RESTART;
}

static void emu_run_timer(struct hrtimer *timer, bool run)
{
	if (!run)
		hrtimer_cancel(timer);
	else if (!hrtimer_active(timer))
		hrtimer_start(timer, 10 * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
}

static void emu_stalls_changed(void)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(emu_stalls); i++)
		emu_run_timer(&emu_stalls[i].timer, *emu_stalls[i].knob);
	emu_run_timer(&emu_probe_timer, emu_load.irq_probe);
}

static int emu_stalls_act(void *state, const char *word, const char *arg)
{
	if (strcmp(word, "clear"))
		return EMU_UNKNOWN_WORD;

	emu_load.irq_latency_ns = 0;

	return 0;
}

static void emu_stalls_show(void *state, struct seq_file *m)
{
	seq_printf(m, "busy_ns %llu\nirq_latency_ns %llu\n", emu_load.busy_ns,
		   emu_load.irq_latency_ns);
}

static const struct emu_knob emu_stalls_knobs[] = {
	EMU_KNOB(struct emu_load, loaded, 0, 0, 1),
	EMU_KNOB(struct emu_load, busy, 0, 0, 1),
	EMU_KNOB(struct emu_load, long_stalls, 0, 0, 1),
	EMU_KNOB(struct emu_load, irq_probe, 0, 0, 1),
	{ }
};

void emu_stalls_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.state = &emu_load,
		.knobs = emu_stalls_knobs,
		.act = emu_stalls_act,
		.changed = emu_stalls_changed,
		.show = emu_stalls_show,
	};
	int i;

	for (i = 0; i < ARRAY_SIZE(emu_stalls); i++) {
		hrtimer_setup(&emu_stalls[i].timer, emu_stall_is_due, CLOCK_MONOTONIC,
			      HRTIMER_MODE_REL_HARD);
		tasklet_setup(&emu_stalls[i].tasklet, emu_stall_softly);
	}
	hrtimer_setup(&emu_probe_timer, emu_probe_latency, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	emu_control_add(&part);
}
