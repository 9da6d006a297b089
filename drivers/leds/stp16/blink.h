/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_BLINK_H
#define _LEDS_STP16_BLINK_H

#include <linux/limits.h>
#include <linux/list.h>
#include <linux/types.h>

/* The longest phase, so that a period fits in 32 bits */
#define STP16_MAX_BLINK_MS	S32_MAX

struct stp16_chain;
struct stp16_led;

/**
 * struct stp16_blinker - how one LED blinks; the lock of the chain's blinking guards it
 * @node: its place among the chain's blinking LEDs; empty while it does not blink
 * @on_ms: for how long it is lit in each period
 * @off_ms: for how long it is dark
 * @edge_ms: when its present phase ends, on the monotonic clock
 */
struct stp16_blinker {
	struct list_head node;
	u32 on_ms;
	u32 off_ms;
	u64 edge_ms;
};

static inline bool stp16_is_blinking(const struct stp16_blinker *blinker)
{
	return !list_empty(&blinker->node);
}

int stp16_blink_init(struct stp16_chain *chain);

/* These work in any context. */
void stp16_blink_start(struct stp16_led *led, u32 on_ms, u32 off_ms);
void stp16_blink_stop(struct stp16_led *led);

#endif
