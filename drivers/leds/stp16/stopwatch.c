// SPDX-License-Identifier: GPL-2.0
/*
 * How late the worker comes, and how much of a CPU it takes.
 *
 * The scheduler's own count would miss the interrupts and the task switches, which
 * are much of the cost, and on some machines it moves only with the tick. So each
 * of those is counted as the time by which it usually delays the worker.
 */

#include <linux/minmax.h>
#include <linux/preempt.h>
#include <linux/sched.h>
#include <linux/timekeeping.h>

#include "stopwatch.h"

/* What an interrupt and a wake-up are taken to cost until one has been measured */
#define STP16_IRQ_NS		(3 * NSEC_PER_USEC)
#define STP16_WAKE_UP_NS	(12 * NSEC_PER_USEC)

/* A worker that is later than this has waited for something else, which costs no CPU. */
#define STP16_MAX_LATE_NS	(500 * NSEC_PER_USEC)

/* The usual time from the timer's expiry until its handler runs, or else the thread */
s64 stp16_stopwatch_late_ns(const struct stp16_stopwatch *watch, bool in_irq)
{
	s64 late_ns = watch->irq.ns ?: STP16_IRQ_NS;

	if (!in_irq)
		late_ns += watch->wake_up.ns ?: STP16_WAKE_UP_NS;

	return min_t(s64, late_ns, STP16_MAX_LATE_NS);
}

/* Goes on in the timer's handler, and returns the present time. */
ktime_t stp16_stopwatch_enter_irq(struct stp16_stopwatch *watch, ktime_t expiry)
{
	s64 late_ns;

	watch->now = ktime_get();
	watch->expiry = expiry;
	late_ns = ktime_sub(watch->now, expiry);
	watch->late_max_ns = max(watch->late_max_ns, late_ns);

	/* A very short time proves nothing here: another timer may have caused the interrupt. */
	stp16_usual_note(&watch->irq, max(late_ns, watch->irq.ns >> 1));
	watch->cpu_ns += stp16_stopwatch_late_ns(watch, true);

	return watch->now;
}

/* Goes on in the thread, which that handler may have @woken, and returns the present time. */
ktime_t stp16_stopwatch_enter_thread(struct stp16_stopwatch *watch, bool woken)
{
	ktime_t now;

	if (current->nvcsw == watch->sleeps)
		return stp16_stopwatch_lap(watch);

	now = ktime_get();
	if (woken) {
		stp16_usual_note(&watch->wake_up, ktime_sub(now, watch->now));
		watch->late_max_ns = max(watch->late_max_ns, ktime_sub(now, watch->expiry));
	}

	watch->now = now;
	watch->sleeps = current->nvcsw;
	watch->cpu_ns += stp16_stopwatch_late_ns(watch, false);
	watch->cpu_ns -= stp16_stopwatch_late_ns(watch, true);

	return now;
}

/*
 * Counts the time since the last lap, and returns the present time. A transfer
 * that sleeps counts as two wake-ups, of which one stands for setting it up.
 */
ktime_t stp16_stopwatch_lap(struct stp16_stopwatch *watch)
{
	unsigned long slept = in_task() ? current->nvcsw - watch->sleeps : 0;
	ktime_t now = ktime_get();
	s64 cpu_ns = ktime_sub(now, watch->now);

	if (slept)
		cpu_ns = min_t(u64, cpu_ns, 2ULL * slept * stp16_stopwatch_late_ns(watch, false));

	watch->now = now;
	watch->sleeps += slept;
	watch->cpu_ns += cpu_ns;

	return now;
}

/* Returns the CPU time since this was last called. */
s64 stp16_stopwatch_take_cpu_ns(struct stp16_stopwatch *watch)
{
	s64 cpu_ns;

	stp16_stopwatch_lap(watch);
	cpu_ns = watch->cpu_ns;
	watch->cpu_ns = 0;

	return cpu_ns;
}
