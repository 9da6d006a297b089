/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_PANIC_H
#define _LEDS_STP16_PANIC_H

#include <linux/compiler.h>
#include <linux/notifier.h>
#include <linux/types.h>

struct device;
struct mc_subled;
struct stp16_wire;

/**
 * struct stp16_panic - what a panic does to a chain
 * @notifier: tells of it
 * @wire: the pins, which a panic takes from whoever had them
 * @has_begun: the system has panicked
 * @shows: the indicators can be shown in it
 * @pattern: the indicators that are lit
 */
struct stp16_panic {
	struct notifier_block notifier;
	struct stp16_wire *wire;
	bool has_begun;
	bool shows;
	u8 pattern[];
};

static inline bool stp16_panic_has_begun(const struct stp16_panic *panic)
{
	return unlikely(READ_ONCE(panic->has_begun));
}

struct stp16_panic *stp16_panic_create(struct device *dev, struct stp16_wire *wire);
bool stp16_panic_can_show(const struct stp16_panic *panic);
void stp16_panic_add_indicator(struct stp16_panic *panic, unsigned int output);
int stp16_panic_watch(struct stp16_panic *panic, struct device *dev);
void stp16_panic_set_led(struct stp16_panic *panic, const struct mc_subled *colors,
			 unsigned int num_colors, bool on);

#endif
