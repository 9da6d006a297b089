/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_WORKER_H
#define _LEDS_STP16_WORKER_H

#include <linux/ktime.h>
#include <linux/types.h>

struct stp16_chain;

/**
 * struct stp16_loan - work that borrows the wire from the engine; the thread calls both members
 * @run: gets a dark chain in normal mode, and must leave it dark. After an error
 *	the chips are reset.
 * @done: gets what @run returned, the bus error that kept it from running, or
 *	-ECANCELED if the worker has paused. @next is the earliest time for another loan.
 */
struct stp16_loan {
	int (*run)(struct stp16_loan *loan);
	void (*done)(struct stp16_loan *loan, int result, ktime_t next);
};

int stp16_worker_init(struct stp16_chain *chain);
void stp16_worker_start(struct stp16_chain *chain);
void stp16_worker_pause(struct stp16_chain *chain, const unsigned long *keep);
int stp16_worker_call(struct stp16_chain *chain, int (*call)(struct stp16_chain *, const void *),
		      const void *data);

/* These work in any context. */
void stp16_worker_show(struct stp16_chain *chain);
void stp16_worker_recover(struct stp16_chain *chain);
void stp16_worker_lend(struct stp16_chain *chain, struct stp16_loan *loan);
void stp16_worker_panic(struct stp16_chain *chain);

#endif
