// SPDX-License-Identifier: GPL-2.0
/* The board's lock and its time. */

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/kernel_stat.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/spinlock.h>
#include <linux/tick.h>
#include <linux/timekeeping.h>

#include "clock.h"
#include "um.h"

/* In virtual time an interrupt waits for the end of a delay, so delays are short. */
#define EMU_SLICE_NS	1000

static DEFINE_RAW_SPINLOCK(emu_board_lock);
static LIST_HEAD(emu_engines);
static u64 emu_locked_at;

bool emu_clock_is_exact(void)
{
	return IS_ENABLED(CONFIG_UML_TIME_TRAVEL_SUPPORT) && time_travel_mode == TT_MODE_INFCPU;
}

/* ktime_get() moves in steps of 256 ns, too coarse for a 20 ns pulse. */
u64 emu_clock(void)
{
	return emu_clock_is_exact() ? READ_ONCE(*um_virtual_ns) : ktime_get_mono_fast_ns();
}

/* The board's time stands still while it is locked. */
u64 emu_now(void)
{
	return emu_locked_at;
}

u64 emu_idle_ns(void)
{
	if (emu_clock_is_exact())
		return READ_ONCE(um_idle_ns);

	return get_cpu_idle_time_us(0, NULL) * NSEC_PER_USEC;
}

/* Plays the steps of all engines in the order of their times. */
static void emu_run_engines(u64 now)
{
	struct emu_engine *engine, *first;
	u64 until;

	for (;;) {
		first = NULL;
		list_for_each_entry(engine, &emu_engines, node)
			if (engine->next <= now && (!first || engine->next < first->next))
				first = engine;
		if (!first)
			return;

		until = now;
		list_for_each_entry(engine, &emu_engines, node)
			if (engine != first)
				until = min(until, engine->next);
		first->run(first, until);
	}
}

unsigned long emu_lock(void)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&emu_board_lock, flags);
	emu_locked_at = max(emu_locked_at, emu_clock());
	emu_run_engines(emu_locked_at);

	return flags;
}

void emu_unlock(unsigned long flags)
{
	raw_spin_unlock_irqrestore(&emu_board_lock, flags);
}

void emu_engine_add(struct emu_engine *engine)
{
	guard(emu)();
	engine->next = EMU_NEVER;
	list_add_tail(&engine->node, &emu_engines);
}

/* Keeps the CPU busy for @ns. An interrupt adds its own time. */
void emu_spend(u64 ns)
{
	for (; ns > EMU_SLICE_NS; ns -= EMU_SLICE_NS)
		ndelay(EMU_SLICE_NS);
	if (ns)
		ndelay(ns);
}

/* Keeps the CPU busy until @end. Returns the time that this took, less that of interrupts. */
u64 emu_spin_until(u64 end)
{
	u64 now, ns, spent = 0;

	while ((now = emu_clock()) < end) {
		ns = min_t(u64, end - now, EMU_SLICE_NS);
		ndelay(ns);
		spent += ns;
	}

	return spent;
}

/* Sleeps until a timer interrupt at @end. */
void emu_sleep_until(u64 end)
{
	ktime_t left;
	u64 now;

	while ((now = emu_clock()) < end) {
		left = end - now;
		set_current_state(TASK_UNINTERRUPTIBLE);
		schedule_hrtimeout(&left, HRTIMER_MODE_REL_HARD);
	}
}
