// SPDX-License-Identifier: GPL-2.0
/* The level of each output. Nothing else holds it, and nothing else takes its lock. */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/lockdep.h>
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "chain.h"

/**
 * struct stp16_levels - what users have set
 * @changed: is told of each change, in any context and with @lock held
 * @curve: the curve on which colours are mixed
 * @limits: the greatest level of each output; 0 if it has no LED
 * @lock: guards what follows
 * @change: what has been set since the levels were last taken
 * @level: the level of each output
 */
struct stp16_levels {
	void (*changed)(struct stp16_chain *chain);
	enum stp16_curve curve;
	u8 *limits;
	raw_spinlock_t lock;	/* raw, as triggers set LEDs from any context */
	enum stp16_change change;
	struct stp16_level level[];
};

static void stp16_note_change(struct stp16_chain *chain, enum stp16_change change)
{
	lockdep_assert_held(&chain->levels->lock);

	chain->levels->change = change;
	chain->levels->changed(chain);
}

enum stp16_curve stp16_levels_curve(struct stp16_chain *chain)
{
	return READ_ONCE(chain->levels->curve);
}

static u8 stp16_mix(struct stp16_chain *chain, const struct stp16_level *level)
{
	return stp16_mix_level(stp16_levels_curve(chain), level->brightness, level->intensity);
}

/* Sets all outputs of one LED at once. */
void stp16_levels_set_led(struct stp16_chain *chain, const struct mc_subled *colors,
			  unsigned int num_colors, unsigned int brightness)
{
	struct stp16_levels *levels = chain->levels;
	struct stp16_level *level;
	u8 intensity;

	brightness = min_t(unsigned int, brightness, levels->limits[colors[0].channel]);

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (unsigned int i = 0; i < num_colors; i++) {
		level = &levels->level[colors[i].channel];
		intensity = min_t(unsigned int, READ_ONCE(colors[i].intensity), STP16_FULL);
		if (level->brightness == brightness && level->intensity == intensity)
			continue;

		level->brightness = brightness;
		level->intensity = intensity;
		level->byte = stp16_mix(chain, level);
		stp16_note_change(chain, STP16_CHANGED);
	}
}

void stp16_levels_read_frame(struct stp16_chain *chain, u8 *bytes, unsigned int first,
			     unsigned int count)
{
	struct stp16_levels *levels = chain->levels;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (unsigned int i = 0; i < count; i++)
		bytes[i] = levels->level[first + i].byte;
}

/**
 * stp16_levels_write_frame() - set a run of outputs at once
 * @chain: the chain
 * @bytes: the new levels, which are cut to each output's limit
 * @first: the first output
 * @count: the number of outputs
 * @changed: gets a bit set for each output whose byte differs; no other is touched
 */
void stp16_levels_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			      unsigned int count, unsigned long *changed)
{
	struct stp16_levels *levels = chain->levels;
	bool differs = false;
	u8 byte;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (unsigned int i = first; i < first + count; i++) {
		byte = min(bytes[i - first], levels->limits[i]);
		if (byte == levels->level[i].byte)
			continue;

		levels->level[i] = (struct stp16_level) { byte, STP16_FULL, byte };
		__set_bit(i, changed);
		differs = true;
	}

	if (differs)
		stp16_note_change(chain, STP16_NEW_FRAME);
}

/* Makes the pattern of those among @outputs whose level is not 0. */
void stp16_levels_to_pattern(struct stp16_chain *chain, const unsigned long *outputs, u8 *pattern)
{
	struct stp16_levels *levels = chain->levels;
	unsigned int i;

	memset(pattern, 0, chain->wire.len);

	guard(raw_spinlock_irqsave)(&levels->lock);

	for_each_set_bit(i, outputs, chain->columns)
		if (levels->level[i].byte)
			stp16_pattern_set(pattern, chain->wire.len, i);
}

/* Mixes the colours again, one output at a time so that interrupts are not off for long. */
void stp16_levels_set_curve(struct stp16_chain *chain, enum stp16_curve curve)
{
	struct stp16_levels *levels = chain->levels;

	WRITE_ONCE(levels->curve, curve);

	for (unsigned int i = 0; i < chain->outputs && chain->multicolor; i++)
		scoped_guard(raw_spinlock_irqsave, &levels->lock)
			levels->level[i].byte = stp16_mix(chain, &levels->level[i]);
}

/* Has the levels taken and shown again, as their light has changed. */
void stp16_levels_touch(struct stp16_chain *chain)
{
	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	stp16_note_change(chain, STP16_CHANGED);
}

enum stp16_change stp16_levels_pending(struct stp16_chain *chain)
{
	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	return chain->levels->change;
}

/* Copies the levels if they have changed, and returns whether they had. */
bool stp16_levels_take(struct stp16_chain *chain, struct stp16_level *copy)
{
	struct stp16_levels *levels = chain->levels;

	guard(raw_spinlock_irqsave)(&levels->lock);

	if (!levels->change)
		return false;

	levels->change = STP16_UNCHANGED;
	memcpy(copy, levels->level, chain->outputs * sizeof(*copy));

	return true;
}

/* Gives an output an LED, before that is registered. */
void stp16_levels_declare(struct stp16_chain *chain, unsigned int output, u8 limit)
{
	chain->levels->limits[output] = limit;
}

int stp16_levels_init(struct stp16_chain *chain, void (*changed)(struct stp16_chain *chain))
{
	struct stp16_levels *levels;

	levels = devm_kzalloc(chain->dev, struct_size(levels, level, chain->outputs), GFP_KERNEL);
	if (!levels)
		return -ENOMEM;

	levels->changed = changed;
	raw_spin_lock_init(&levels->lock);
	levels->limits = devm_kzalloc(chain->dev, chain->outputs, GFP_KERNEL);
	chain->levels = levels;

	return levels->limits ? 0 : -ENOMEM;
}
