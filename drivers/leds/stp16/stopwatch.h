/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_STOPWATCH_H
#define _LEDS_STP16_STOPWATCH_H

#include <linux/ktime.h>
#include <linux/types.h>

#include "usual.h"

/**
 * struct stp16_stopwatch - the worker's lateness and CPU time; it belongs to the wire's owner
 * @now: the time at the last lap
 * @sleeps: how often the thread had slept by then
 * @cpu_ns: the CPU time since that was last taken
 * @expiry: when the timer last expired
 * @irq: the time from an expiry until the timer's handler runs
 * @wake_up: the time from there until the thread runs
 * @late_max_ns: the longest time from an expiry until the work began
 */
struct stp16_stopwatch {
	ktime_t now;
	unsigned long sleeps;
	s64 cpu_ns;
	ktime_t expiry;
	struct stp16_usual irq;
	struct stp16_usual wake_up;
	s64 late_max_ns;
};

s64 stp16_stopwatch_late_ns(const struct stp16_stopwatch *watch, bool in_irq);
ktime_t stp16_stopwatch_enter_irq(struct stp16_stopwatch *watch, ktime_t expiry);
ktime_t stp16_stopwatch_enter_thread(struct stp16_stopwatch *watch, bool woken);
ktime_t stp16_stopwatch_lap(struct stp16_stopwatch *watch);
s64 stp16_stopwatch_take_cpu_ns(struct stp16_stopwatch *watch);

#endif
