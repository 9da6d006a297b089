// SPDX-License-Identifier: GPL-2.0
/* What users have set. Nothing else holds it, and nothing else takes its lock. */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/led-class-multicolor.h>
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/sched.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "levels.h"

/**
 * struct stp16_levels - the levels and the settings
 * @count: the number of outputs
 * @limits: the greatest level of each; 0 if it has no LED
 * @multicolor: some LED has several colours
 * @lock: guards what follows. Raw, as triggers set LEDs from any context.
 * @settings: the settings
 * @change: what has been set since the last snapshot
 * @watcher: a task to wake at the next change, or NULL
 * @levels: the level of each output
 */
struct stp16_levels {
	unsigned int count;
	u8 *limits;
	bool multicolor;

	raw_spinlock_t lock;
	u32 settings[STP16_SETTINGS];
	enum stp16_change change;
	struct task_struct *watcher;
	struct stp16_level levels[];
};

static void stp16_note_change(struct stp16_levels *levels, enum stp16_change change)
{
	lockdep_assert_held(&levels->lock);

	levels->change = change;
	if (levels->watcher)
		wake_up_process(levels->watcher);
	levels->watcher = NULL;
}

static void stp16_update_byte(struct stp16_levels *levels, struct stp16_level *level)
{
	lockdep_assert_held(&levels->lock);

	level->byte = stp16_mix_level(levels->settings[STP16_SET_CURVE], level->brightness,
				      level->intensity);
}

/* Sets all outputs of one LED at once. A plain LED is one colour at full intensity. */
void stp16_levels_set_led(struct stp16_levels *levels, const struct mc_subled *colors,
			  unsigned int num_colors, unsigned int brightness)
{
	struct stp16_level *level;
	unsigned int i;
	u8 intensity;

	brightness = min_t(unsigned int, brightness, levels->limits[colors[0].channel]);

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (i = 0; i < num_colors; i++) {
		level = &levels->levels[colors[i].channel];
		intensity = min_t(unsigned int, READ_ONCE(colors[i].intensity), STP16_FULL);
		if (level->brightness == brightness && level->intensity == intensity)
			continue;

		level->brightness = brightness;
		level->intensity = intensity;
		stp16_update_byte(levels, level);
		stp16_note_change(levels, STP16_CHANGED);
	}
}

void stp16_levels_read_frame(struct stp16_levels *levels, u8 *bytes, unsigned int first,
			     unsigned int count)
{
	unsigned int i;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (i = 0; i < count; i++)
		bytes[i] = levels->levels[first + i].byte;
}

/**
 * stp16_levels_write_frame() - set a run of outputs at once
 * @levels: the levels
 * @bytes: the new levels, which are cut to each output's limit
 * @first: the first output
 * @count: the number of outputs
 * @changed: gets a bit set for each output whose byte differs; no other is touched
 */
void stp16_levels_write_frame(struct stp16_levels *levels, const u8 *bytes, unsigned int first,
			      unsigned int count, unsigned long *changed)
{
	struct stp16_level *level;
	bool differs = false;
	unsigned int i;
	u8 byte;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (i = first; i < first + count; i++) {
		level = &levels->levels[i];
		byte = min(*bytes, levels->limits[i]);
		bytes++;
		if (byte == level->byte)
			continue;

		level->brightness = byte;
		level->intensity = STP16_FULL;
		level->byte = byte;
		__set_bit(i, changed);
		differs = true;
	}

	if (differs)
		stp16_note_change(levels, STP16_NEW_FRAME);
}

void stp16_levels_read_correction(struct stp16_levels *levels, u8 *bytes, unsigned int first,
				  unsigned int count)
{
	unsigned int i;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (i = 0; i < count; i++)
		bytes[i] = levels->levels[first + i].correction;
}

void stp16_levels_write_correction(struct stp16_levels *levels, const u8 *bytes,
				   unsigned int first, unsigned int count)
{
	unsigned int i;

	guard(raw_spinlock_irqsave)(&levels->lock);

	for (i = 0; i < count; i++)
		levels->levels[first + i].correction = bytes[i];
	stp16_note_change(levels, STP16_CHANGED);
}

u32 stp16_levels_get(struct stp16_levels *levels, enum stp16_setting setting)
{
	guard(raw_spinlock_irqsave)(&levels->lock);

	return levels->settings[setting];
}

void stp16_levels_set(struct stp16_levels *levels, enum stp16_setting setting, u32 value)
{
	unsigned int i;

	scoped_guard(raw_spinlock_irqsave, &levels->lock) {
		levels->settings[setting] = value;
		stp16_note_change(levels, STP16_CHANGED);
	}

	/* One at a time, to keep interrupts on. The light does not depend on these. */
	for (i = 0; i < levels->count && levels->multicolor && setting == STP16_SET_CURVE; i++)
		scoped_guard(raw_spinlock_irqsave, &levels->lock)
			stp16_update_byte(levels, &levels->levels[i]);
}

/* Returns what is waiting. The next change wakes @watcher, unless that is NULL. */
enum stp16_change stp16_levels_watch(struct stp16_levels *levels, struct task_struct *watcher)
{
	guard(raw_spinlock_irqsave)(&levels->lock);

	levels->watcher = watcher;

	return levels->change;
}

/* Fills @snapshot if something has changed, or @anyway. Returns whether it did. */
bool stp16_levels_take(struct stp16_levels *levels, struct stp16_snapshot *snapshot, bool anyway)
{
	guard(raw_spinlock_irqsave)(&levels->lock);

	if (!levels->change && !anyway)
		return false;

	levels->change = STP16_UNCHANGED;
	memcpy(snapshot->levels, levels->levels, levels->count * sizeof(*levels->levels));
	memcpy(snapshot->settings, levels->settings, sizeof(levels->settings));
	snapshot->multicolor = levels->multicolor;

	return true;
}

/* Gives an output an LED, before that is registered. */
void stp16_levels_declare(struct stp16_levels *levels, unsigned int output, u8 limit,
			  u8 correction, bool multicolor)
{
	guard(raw_spinlock_irqsave)(&levels->lock);

	levels->limits[output] = limit;
	levels->levels[output].correction = correction;
	levels->multicolor |= multicolor;
}

struct stp16_levels *stp16_levels_create(struct device *dev, unsigned int count,
					 const u32 settings[STP16_SETTINGS])
{
	struct stp16_levels *levels;
	unsigned int i;

	levels = devm_kzalloc(dev, struct_size(levels, levels, count), GFP_KERNEL);
	if (!levels)
		return NULL;

	levels->limits = devm_kzalloc(dev, count, GFP_KERNEL);
	if (!levels->limits)
		return NULL;

	levels->count = count;
	raw_spin_lock_init(&levels->lock);
	memcpy(levels->settings, settings, sizeof(levels->settings));
	for (i = 0; i < count; i++) {
		levels->levels[i].intensity = STP16_FULL;
		levels->levels[i].correction = STP16_FULL;
	}

	return levels;
}
