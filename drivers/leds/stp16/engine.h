/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An engine turns a chain's levels into loads. It does what is due, and says when it
 * is due again. It never waits for that time and queues nothing: the worker does both.
 */
#ifndef _LEDS_STP16_ENGINE_H
#define _LEDS_STP16_ENGINE_H

#include <linux/ktime.h>
#include <linux/limits.h>
#include <linux/types.h>

/* No time: the engine is due again when a level changes. */
#define STP16_NEVER		KTIME_MAX

/* Longer than any interrupt may take: the work needs the thread. */
#define STP16_SLEEPS		S32_MAX

struct stp16_chain;

/**
 * struct stp16_due - what an engine does next
 * @at: when, or STP16_NEVER
 * @takes_ns: the longest that it takes if it can be done in an interrupt, or STP16_SLEEPS
 * @yield_at: from when other work may have the wire instead; STP16_NEVER within a period
 * @exact: even another interrupt's delay would be seen, so an interrupt should wait for @at
 * @periodic: the light depends on the engine being called on time
 */
struct stp16_due {
	ktime_t at;
	s64 takes_ns;
	ktime_t yield_at;
	bool exact;
	bool periodic;
};

/* For an engine that has to look at the levels at the time @at, and has no periods */
static inline struct stp16_due stp16_due_at(ktime_t at)
{
	return (struct stp16_due) { .at = at, .takes_ns = STP16_SLEEPS };
}

/**
 * struct stp16_engine - an engine's operations, of which all but @panic are the wire's owner's
 * @advance: do what the last call has announced, and announce what follows. After @yield,
 *	@stop or @park it starts anew, in the thread. After an error, @stop is called.
 * @yield: darken the chain for other work, after which the picture goes on
 * @spacing_ns: the least time from the start of such work to the start of the next. Optional.
 * @stop: darken the chain without using the bus
 * @park: leave the outputs of a pattern fully lit, for a time in which nothing runs.
 *	It may change the pattern.
 * @panic: touch no pin from now on. It must neither wait nor take a lock. Optional.
 * @realtime: it keeps to a limit of CPU time, so its thread may always be real-time
 */
struct stp16_engine {
	int (*advance)(struct stp16_chain *chain, struct stp16_due *next);
	int (*yield)(struct stp16_chain *chain);
	s64 (*spacing_ns)(struct stp16_chain *chain, s64 took_ns);
	int (*stop)(struct stp16_chain *chain);
	int (*park)(struct stp16_chain *chain, u8 *pattern);
	void (*panic)(struct stp16_chain *chain);
	bool realtime;
};

/* onoff.c: sets @chain->engine to the one that loads one pattern */
int stp16_onoff_init(struct stp16_chain *chain);

#endif
