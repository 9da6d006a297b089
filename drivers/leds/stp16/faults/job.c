// SPDX-License-Identifier: GPL-2.0
/*
 * Handing work to the chain's worker, where no ordinary task can preempt it
 * while the chain is dark.
 *
 * On a slow bus a job takes seconds, so its user may leave while it runs. What
 * the job works on is therefore its user's only after stp16_job_await_end().
 */

#include <linux/cleanup.h>
#include <linux/hrtimer.h>
#include <linux/sched/signal.h>
#include <linux/timekeeping.h>

#include "job.h"

static int stp16_job_borrow(struct stp16_loan *loan)
{
	struct stp16_job *job = container_of(loan, struct stp16_job, loan);

	return job->run(job->data);
}

static void stp16_job_done(struct stp16_loan *loan, int result, ktime_t next)
{
	struct stp16_job *job = container_of(loan, struct stp16_job, loan);

	guard(spinlock_irq)(&job->wait.lock);

	job->result = result;
	job->next = next;
	job->busy = false;
	wake_up_locked(&job->wait);
}

void stp16_job_init(struct stp16_job *job, struct stp16_chain *chain)
{
	job->chain = chain;
	job->loan.run = stp16_job_borrow;
	job->loan.done = stp16_job_done;
	init_waitqueue_head(&job->wait);
}

/* Closing ends all waiting. A job that has been queued is over when the worker has paused. */
void stp16_job_set_open(struct stp16_job *job, bool open)
{
	guard(spinlock_irq)(&job->wait.lock);

	WRITE_ONCE(job->open, open);
	wake_up_locked(&job->wait);
}

int stp16_job_await_end(struct stp16_job *job)
{
	int ret;

	guard(spinlock_irq)(&job->wait.lock);

	ret = wait_event_interruptible_locked_irq(job->wait, !job->busy || !job->open);
	if (ret)
		return ret;

	return job->open ? 0 : -ECANCELED;
}

/* Has the worker call @run when its turn has come, and returns what that did, or a bus error. */
int stp16_job_run(struct stp16_job *job, int (*run)(void *data), void *data)
{
	s64 rest_ns = ktime_sub(job->next, ktime_get());
	int ret;

	if (rest_ns > 0)
		wait_event_interruptible_hrtimeout(job->wait, !READ_ONCE(job->open), rest_ns);
	if (signal_pending(current))
		return -ERESTARTSYS;

	scoped_guard(spinlock_irq, &job->wait.lock) {
		if (!job->open)
			return -ECANCELED;

		job->run = run;
		job->data = data;
		job->busy = true;
		stp16_worker_lend(job->chain, &job->loan);
	}

	ret = stp16_job_await_end(job);
	if (ret)
		return ret;

	return job->result;
}
