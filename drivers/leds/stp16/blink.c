// SPDX-License-Identifier: GPL-2.0
/*
 * Blinking, by one timer for a chain. Every period is counted from when the chain began
 * to blink, and not from the edge before it. So LEDs with equal delays are in step
 * whenever they were started, never drift apart, and change in the same load.
 */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/spinlock.h>

#include "blink.h"
#include "chain.h"
#include "panic.h"

#define STP16_NO_EDGE		U64_MAX

/**
 * struct stp16_blink - a chain's blinking
 * @chain: the chain
 * @lock: guards what follows; it is taken before the lock of the levels
 * @timer: expires at @edge_ms
 * @began_ms: when an LED last began to blink while no other did
 * @edge_ms: the earliest edge of any LED, or STP16_NO_EDGE
 * @leds: the LEDs that blink
 * @off: their outputs that are in the dark phase
 */
struct stp16_blink {
	struct stp16_chain *chain;
	raw_spinlock_t lock;	/* raw, as triggers set LEDs from any context */
	struct hrtimer timer;
	u64 began_ms;
	u64 edge_ms;
	struct list_head leds;
	unsigned long off[];
};

static void stp16_blink_assign(struct stp16_blink *blink, struct stp16_led *led, bool lit)
{
	for (unsigned int i = 0; i < led->mc.num_colors; i++)
		__assign_bit(led->colors[i].channel, blink->off, !lit);
}

/* Puts @led into the phase that the clock gives it. */
static void stp16_blink_step(struct stp16_blink *blink, struct stp16_led *led, u64 now_ms)
{
	struct stp16_blinker *blinker = &led->blinker;
	u32 period_ms = blinker->on_ms + blinker->off_ms;
	u32 into_ms;
	bool lit;

	div_u64_rem(now_ms - blink->began_ms, period_ms, &into_ms);
	lit = into_ms < blinker->on_ms;
	blinker->edge_ms = now_ms - into_ms + (lit ? blinker->on_ms : period_ms);
	stp16_blink_assign(blink, led, lit);
}

/* Makes sure that the timer expires no later than @edge_ms. */
static void stp16_blink_wake_by(struct stp16_blink *blink, u64 edge_ms)
{
	if (edge_ms >= blink->edge_ms)
		return;

	blink->edge_ms = edge_ms;
	hrtimer_start(&blink->timer, ms_to_ktime(edge_ms), HRTIMER_MODE_ABS_SOFT);
}

/* Another CPU may start the timer while this runs, so it restarts itself in the same way. */
static enum hrtimer_restart stp16_blink_edge(struct hrtimer *timer)
{
	struct stp16_blink *blink = container_of(timer, struct stp16_blink, timer);
	u64 now_ms = ktime_to_ms(ktime_get());
	u64 next_ms = STP16_NO_EDGE;
	struct stp16_led *led;

	/* Timers still run after a panic, but a stopped CPU may hold the locks. */
	if (READ_ONCE(blink->chain->panic->has_begun))
		return HRTIMER_NORESTART;

	guard(raw_spinlock_irqsave)(&blink->lock);

	list_for_each_entry(led, &blink->leds, blinker.node) {
		if (led->blinker.edge_ms <= now_ms)
			stp16_blink_step(blink, led, now_ms);
		next_ms = min(next_ms, led->blinker.edge_ms);
	}
	stp16_levels_blink_off(blink->chain, blink->off);

	blink->edge_ms = STP16_NO_EDGE;
	stp16_blink_wake_by(blink, next_ms);

	return HRTIMER_NORESTART;
}

/**
 * stp16_blink_start() - make an LED blink between its own level and darkness
 * @led: the LED
 * @on_ms: for how long it is lit in each period; 1 to STP16_MAX_BLINK_MS
 * @off_ms: for how long it is dark; likewise
 *
 * The LED is lit at once for @on_ms, and follows the clock from then on. One that
 * already blinks with these delays stays in step.
 */
void stp16_blink_start(struct stp16_led *led, u32 on_ms, u32 off_ms)
{
	struct stp16_blinker *blinker = &led->blinker;
	struct stp16_blink *blink = led->chain->blink;
	u64 now_ms;

	guard(raw_spinlock_irqsave)(&blink->lock);

	if (stp16_is_blinking(blinker) && blinker->on_ms == on_ms && blinker->off_ms == off_ms)
		return;

	blinker->on_ms = on_ms;
	blinker->off_ms = off_ms;
	now_ms = ktime_to_ms(ktime_get());
	blinker->edge_ms = now_ms + on_ms;
	list_move_tail(&blinker->node, &blink->leds);
	if (list_is_singular(&blink->leds))
		blink->began_ms = now_ms;

	stp16_blink_assign(blink, led, true);
	stp16_levels_blink_off(led->chain, blink->off);
	stp16_blink_wake_by(blink, blinker->edge_ms);
}

/* Leaves @led steady at its own level. The timer stops when it finds no LED. */
void stp16_blink_stop(struct stp16_led *led)
{
	struct stp16_blink *blink = led->chain->blink;

	if (!stp16_is_blinking(&led->blinker))
		return;

	guard(raw_spinlock_irqsave)(&blink->lock);

	list_del_init(&led->blinker.node);
	stp16_blink_assign(blink, led, true);
	stp16_levels_blink_off(led->chain, blink->off);
}

static void stp16_blink_cancel(void *timer)
{
	hrtimer_cancel(timer);
}

/* Call this before any LED is added, so that the timer outlasts them all. */
int stp16_blink_init(struct stp16_chain *chain)
{
	struct stp16_blink *blink;

	blink = devm_kzalloc(chain->dev, struct_size(blink, off, BITS_TO_LONGS(chain->outputs)),
			     GFP_KERNEL);
	if (!blink)
		return -ENOMEM;

	blink->chain = chain;
	raw_spin_lock_init(&blink->lock);
	hrtimer_setup(&blink->timer, stp16_blink_edge, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	blink->edge_ms = STP16_NO_EDGE;
	INIT_LIST_HEAD(&blink->leds);
	chain->blink = blink;

	return devm_add_action(chain->dev, stp16_blink_cancel, &blink->timer);
}
