/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_PANIC_H
#define _LEDS_STP16_PANIC_H

#include <linux/notifier.h>
#include <linux/types.h>

struct fwnode_handle;
struct stp16_chain;
struct stp16_led;

/**
 * struct stp16_panic - what a panic does to a chain
 * @notifier: tells of it
 * @chain: the chain, whose wire a panic takes from whoever had it
 * @has_begun: the system has panicked
 * @loads: the chain's pins allow a load in a panic
 * @pattern: the indicators that are lit
 */
struct stp16_panic {
	struct notifier_block notifier;
	struct stp16_chain *chain;
	bool has_begun;
	bool loads;
	u8 pattern[];
};

int stp16_panic_init(struct stp16_chain *chain);
void stp16_panic_add_led(struct stp16_led *led, const struct fwnode_handle *node);
int stp16_panic_watch(struct stp16_chain *chain);
bool stp16_panic_set_led(struct stp16_led *led, bool on);

#endif
