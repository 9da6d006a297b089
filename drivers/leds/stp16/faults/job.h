/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_JOB_H
#define _LEDS_STP16_JOB_H

#include <linux/ktime.h>
#include <linux/types.h>
#include <linux/wait.h>

#include "../worker.h"

/**
 * struct stp16_job - work that needs the wire, handed to the chain's worker
 * @chain: the chain
 * @loan: what the worker gets
 * @wait: where the job's one user waits; its lock guards the rest
 * @open: jobs are taken
 * @busy: one is queued or running
 * @run: does it; it must end with the light off
 * @data: for @run
 * @result: what @run returned, or the error that kept it from running
 * @next: the earliest time for another job
 */
struct stp16_job {
	struct stp16_chain *chain;
	struct stp16_loan loan;
	wait_queue_head_t wait;
	bool open;
	bool busy;
	int (*run)(void *data);
	void *data;
	int result;
	ktime_t next;
};

void stp16_job_init(struct stp16_job *job, struct stp16_chain *chain);
void stp16_job_set_open(struct stp16_job *job, bool open);

/* Each returns -ERESTARTSYS after a signal, and -ECANCELED if jobs are no longer taken. */
int stp16_job_await_end(struct stp16_job *job);
int stp16_job_run(struct stp16_job *job, int (*run)(void *data), void *data);

#endif
