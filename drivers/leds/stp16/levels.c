// SPDX-License-Identifier: GPL-2.0
/*
 * The level of each output. Nothing else holds it, and nothing else takes its lock.
 *
 * Blinking and a lamp test only cover the LEDs' own levels, so that nothing has
 * to be restored when they end:
 *
 *	own levels --> without the LEDs in a blink's dark phase --> or the lamp test
 *	    |                           |                                   |
 *	retained LEDs             the frame file                  what the chain shows
 */

#include <kunit/visibility.h>
#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/export.h>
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
 * @overtaken: the outputs whose LEDs have been set since the last frame began
 * @blinked_off: the outputs that are in the dark phase of a blink
 * @testing: a lamp test is running
 * @test: the bytes that a lamp test shows, before @limits apply
 * @level: each output's own level
 */
struct stp16_levels {
	void (*changed)(struct stp16_chain *chain);
	enum stp16_curve curve;
	u8 *limits;
	raw_spinlock_t lock;	/* raw, as triggers set LEDs from any context */
	enum stp16_change change;
	unsigned long *overtaken;
	unsigned long *blinked_off;
	bool testing;
	u8 *test;
	struct stp16_level level[];
};

static void stp16_note_change(struct stp16_chain *chain, enum stp16_change change)
{
	lockdep_assert_held(&chain->levels->lock);

	WRITE_ONCE(chain->levels->change, change);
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

static struct stp16_level stp16_plain_level(u8 byte)
{
	return (struct stp16_level) { .brightness = byte, .intensity = STP16_FULL, .byte = byte };
}

static u8 stp16_frame_byte(const struct stp16_levels *levels, unsigned int output)
{
	return test_bit(output, levels->blinked_off) ? 0 : levels->level[output].byte;
}

static u8 stp16_test_byte(const struct stp16_levels *levels, unsigned int output)
{
	return min(levels->test[output], levels->limits[output]);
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
		__set_bit(colors[i].channel, levels->overtaken);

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

/* Keeps @outputs dark, and no others, without changing their own levels. */
void stp16_levels_blink_off(struct stp16_chain *chain, const unsigned long *outputs)
{
	struct stp16_levels *levels = chain->levels;

	guard(raw_spinlock_irqsave)(&levels->lock);

	if (bitmap_equal(levels->blinked_off, outputs, chain->outputs))
		return;

	bitmap_copy(levels->blinked_off, outputs, chain->outputs);
	stp16_note_change(chain, STP16_NEW_FRAME);
}

void stp16_levels_read_frame(struct stp16_chain *chain, u8 *bytes, unsigned int first,
			     unsigned int count)
{
	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	for (unsigned int i = 0; i < count; i++)
		bytes[i] = stp16_frame_byte(chain->levels, first + i);
}

/*
 * The next stp16_levels_write_frame() passes over each LED that is set from now on.
 * So its caller can look for triggers without a lock: one that starts in between
 * does not lose its first step.
 */
void stp16_levels_begin_frame(struct stp16_chain *chain)
{
	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	bitmap_zero(chain->levels->overtaken, chain->outputs);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_levels_begin_frame);

/**
 * stp16_levels_write_frame() - set a run of outputs at once
 * @chain: the chain
 * @bytes: the new levels, which are cut to each output's limit
 * @first: the first output
 * @count: the number of outputs
 * @outputs: those of the run that may be set; on return, those whose byte has changed
 */
void stp16_levels_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			      unsigned int count, unsigned long *outputs)
{
	struct stp16_levels *levels = chain->levels;
	unsigned int i = first;
	u8 byte;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for_each_set_bit_from(i, outputs, first + count) {
		byte = min(bytes[i - first], levels->limits[i]);
		if (byte == levels->level[i].byte || test_bit(i, levels->overtaken))
			__clear_bit(i, outputs);
		else
			levels->level[i] = stp16_plain_level(byte);
	}

	if (!bitmap_empty(outputs, chain->outputs))
		stp16_note_change(chain, STP16_NEW_FRAME);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_levels_write_frame);

void stp16_levels_read_test(struct stp16_chain *chain, u8 *bytes, unsigned int first,
			    unsigned int count)
{
	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	memcpy(bytes, &chain->levels->test[first], count);
}

void stp16_levels_write_test(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			     unsigned int count)
{
	struct stp16_levels *levels = chain->levels;

	guard(raw_spinlock_irqsave)(&levels->lock);

	memcpy(&levels->test[first], bytes, count);
	if (levels->testing)
		stp16_note_change(chain, STP16_NEW_FRAME);
}

/* Starts or ends a lamp test. Its end makes the test's bytes full again. */
void stp16_levels_set_testing(struct stp16_chain *chain, bool testing)
{
	struct stp16_levels *levels = chain->levels;

	guard(raw_spinlock_irqsave)(&levels->lock);

	if (!testing)
		memset(levels->test, STP16_FULL, chain->outputs);

	if (levels->testing == testing)
		return;

	levels->testing = testing;
	stp16_note_change(chain, STP16_NEW_FRAME);
}

static u8 stp16_shown_byte(const struct stp16_levels *levels, unsigned int output)
{
	return levels->testing ? stp16_test_byte(levels, output) : stp16_frame_byte(levels, output);
}

static u8 stp16_own_byte(const struct stp16_levels *levels, unsigned int output)
{
	return levels->level[output].byte;
}

/* Makes the pattern of those among @outputs for which @byte_of is not 0. */
static void stp16_make_pattern(struct stp16_chain *chain, const unsigned long *outputs,
			       u8 (*byte_of)(const struct stp16_levels *, unsigned int),
			       u8 *pattern)
{
	unsigned int i;

	memset(pattern, 0, chain->wire.len);

	guard(raw_spinlock_irqsave)(&chain->levels->lock);

	for_each_set_bit(i, outputs, chain->columns)
		if (byte_of(chain->levels, i))
			stp16_pattern_set(pattern, chain->wire.len, i);
}

/* Makes the pattern of the LEDs that the chain should light now. */
void stp16_levels_to_pattern(struct stp16_chain *chain, u8 *pattern)
{
	stp16_make_pattern(chain, chain->declared, stp16_shown_byte, pattern);
}

/* Makes the pattern of those among @keep whose own level is not 0, for a chain that stops. */
void stp16_levels_retained(struct stp16_chain *chain, const unsigned long *keep, u8 *pattern)
{
	stp16_make_pattern(chain, keep, stp16_own_byte, pattern);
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

/* It takes no lock, so that an interrupt never waits here for a whole frame to be written. */
enum stp16_change stp16_levels_pending(struct stp16_chain *chain)
{
	return READ_ONCE(chain->levels->change);
}

/* Copies the levels that the chain should show if they have changed, and says whether they had. */
bool stp16_levels_take(struct stp16_chain *chain, struct stp16_level *copy)
{
	struct stp16_levels *levels = chain->levels;
	unsigned int i;

	guard(raw_spinlock_irqsave)(&levels->lock);

	if (!levels->change)
		return false;

	WRITE_ONCE(levels->change, STP16_UNCHANGED);
	if (levels->testing) {
		for (i = 0; i < chain->outputs; i++)
			copy[i] = stp16_plain_level(stp16_test_byte(levels, i));
	} else {
		memcpy(copy, levels->level, chain->outputs * sizeof(*copy));
		for_each_set_bit(i, levels->blinked_off, chain->outputs)
			copy[i] = stp16_plain_level(0);
	}

	return true;
}

/* Gives an output an LED, before that is registered. */
void stp16_levels_declare(struct stp16_chain *chain, unsigned int output, u8 limit)
{
	chain->levels->limits[output] = limit;
}

int stp16_levels_init(struct stp16_chain *chain, void (*changed)(struct stp16_chain *chain))
{
	struct device *dev = chain->dev;
	struct stp16_levels *levels;

	levels = devm_kzalloc(dev, struct_size(levels, level, chain->outputs), GFP_KERNEL);
	if (!levels)
		return -ENOMEM;

	levels->limits = devm_kzalloc(dev, chain->outputs, GFP_KERNEL);
	levels->overtaken = devm_bitmap_zalloc(dev, chain->outputs, GFP_KERNEL);
	levels->blinked_off = devm_bitmap_zalloc(dev, chain->outputs, GFP_KERNEL);
	levels->test = devm_kmalloc(dev, chain->outputs, GFP_KERNEL);
	if (!levels->limits || !levels->overtaken || !levels->blinked_off || !levels->test)
		return -ENOMEM;

	memset(levels->test, STP16_FULL, chain->outputs);
	raw_spin_lock_init(&levels->lock);
	levels->changed = changed;
	chain->levels = levels;

	return 0;
}
