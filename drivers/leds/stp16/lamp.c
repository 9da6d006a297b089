// SPDX-License-Identifier: GPL-2.0
/* The time of a lamp test. What it shows is kept with the levels. */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/ktime.h>
#include <linux/minmax.h>
#include <linux/mutex.h>

#include "chain.h"
#include "lamp.h"
#include "panic.h"

/**
 * struct stp16_lamp - a chain's lamp test
 * @chain: the chain
 * @lock: is held by whoever starts, cancels or reads @timer
 * @timer: ends the test; its clock goes on in suspend, so no old test shows at resume
 */
struct stp16_lamp {
	struct stp16_chain *chain;
	struct mutex lock;	/* the timer's callback does not take it */
	struct hrtimer timer;
};

static enum hrtimer_restart stp16_lamp_run_out(struct hrtimer *timer)
{
	struct stp16_chain *chain = container_of(timer, struct stp16_lamp, timer)->chain;

	/* Timers still run after a panic, but a stopped CPU may hold the lock of the levels. */
	if (!READ_ONCE(chain->panic->has_begun))
		stp16_levels_set_testing(chain, false);

	return HRTIMER_NORESTART;
}

/* Shows the lamp test for @ms from now, whether or not one is running. 0 ends it. */
void stp16_lamp_test(struct stp16_chain *chain, u32 ms)
{
	struct stp16_lamp *lamp = chain->lamp;

	guard(mutex)(&lamp->lock);

	hrtimer_cancel(&lamp->timer);
	stp16_levels_set_testing(chain, ms);
	if (ms)
		hrtimer_start(&lamp->timer, ms_to_ktime(ms), HRTIMER_MODE_REL_SOFT);
}

/* Returns 0 only once the test has ended, even if its timer is late. */
u32 stp16_lamp_ms_left(struct stp16_chain *chain)
{
	struct stp16_lamp *lamp = chain->lamp;

	guard(mutex)(&lamp->lock);

	if (!hrtimer_active(&lamp->timer))
		return 0;

	return max_t(s64, ktime_to_ms(hrtimer_get_remaining(&lamp->timer)), 1);
}

static void stp16_lamp_cancel(void *timer)
{
	hrtimer_cancel(timer);
}

int stp16_lamp_init(struct stp16_chain *chain)
{
	struct stp16_lamp *lamp;
	int ret;

	lamp = devm_kzalloc(chain->dev, sizeof(*lamp), GFP_KERNEL);
	if (!lamp)
		return -ENOMEM;

	ret = devm_mutex_init(chain->dev, &lamp->lock);
	if (ret)
		return ret;

	lamp->chain = chain;
	hrtimer_setup(&lamp->timer, stp16_lamp_run_out, CLOCK_BOOTTIME, HRTIMER_MODE_REL_SOFT);
	chain->lamp = lamp;

	return devm_add_action(chain->dev, stp16_lamp_cancel, &lamp->timer);
}
