// SPDX-License-Identifier: GPL-2.0
/*
 * A chain's LED class devices, and what a frame does to them. An LED belongs to its
 * trigger while it has one, and otherwise to the last write of its brightness or a frame.
 */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/led-class-multicolor.h>
#include <linux/list.h>
#include <linux/minmax.h>
#include <linux/mutex.h>
#include <linux/overflow.h>
#include <linux/property.h>
#include <linux/sprintf.h>
#include <linux/string.h>

#include "blink.h"
#include "chain.h"
#include "faults/faults.h"
#include "panic.h"

#define STP16_DEFAULT_BLINK_MS	500

/**
 * struct stp16_leds - what frames need
 * @frame_lock: keeps two frames from mixing in the LEDs, and guards @written
 * @written: the outputs that the present frame sets
 * @at: the LED of each output, or NULL
 */
struct stp16_leds {
	struct mutex frame_lock;	/* held for a whole frame */
	unsigned long *written;
	struct stp16_led *at[];
};

/* As with the class's own blinking, 0 ends a blink and any other brightness changes its level. */
static void stp16_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp16_led *led = to_stp16_led(cdev);

	if (stp16_panic_set_led(led, brightness))
		return;

	stp16_levels_set_led(led->chain, led->colors, led->mc.num_colors, brightness);
	if (!brightness)
		stp16_blink_stop(led);
	else if (stp16_is_blinking(&led->blinker))
		cdev->blink_brightness = brightness;
}

/* Triggers call this in atomic context too. After an error the class blinks the LED itself. */
static int stp16_blink_set(struct led_classdev *cdev, unsigned long *on_ms, unsigned long *off_ms)
{
	struct stp16_led *led = to_stp16_led(cdev);

	if (READ_ONCE(led->chain->panic->has_begun))
		return -EBUSY;

	if (!*on_ms && !*off_ms) {
		*on_ms = STP16_DEFAULT_BLINK_MS;
		*off_ms = STP16_DEFAULT_BLINK_MS;
	}

	/* With one delay of 0, the class makes the LED steady. Its "off" also ends the blink. */
	if (!*on_ms)
		return -EINVAL;

	if (!*off_ms || max(*on_ms, *off_ms) > STP16_MAX_BLINK_MS) {
		stp16_blink_stop(led);
		return -EINVAL;
	}

	/* The class's rule: the present brightness, or that of the last blink, or the greatest */
	if (cdev->brightness)
		cdev->blink_brightness = cdev->brightness;
	if (!cdev->blink_brightness)
		cdev->blink_brightness = cdev->max_brightness;

	/* The class sets this again after a write to multi_intensity, and 0 would end the blink. */
	cdev->brightness = min_t(unsigned int, cdev->blink_brightness, cdev->max_brightness);
	stp16_levels_set_led(led->chain, led->colors, led->mc.num_colors, cdev->brightness);
	stp16_blink_start(led, *on_ms, *off_ms);

	return 0;
}

/* A driver that uses an LED can make it blink without a trigger. */
static bool stp16_takes_frames(struct stp16_led *led)
{
#ifdef CONFIG_LEDS_TRIGGERS
	if (READ_ONCE(led->mc.led_cdev.trigger))
		return false;
#endif
	return !stp16_is_blinking(&led->blinker);
}

/* Makes @bytes the colour of a multicolor LED, at its greatest brightness. */
static void stp16_adopt_color(struct stp16_led *led, const u8 *bytes)
{
	enum stp16_curve curve = stp16_levels_curve(led->chain);
	struct led_classdev *cdev = &led->mc.led_cdev;
	u8 intensity;

	/* A dark LED keeps its colour, or no brightness could light it again. */
	if (!memchr_inv(bytes, 0, led->mc.num_colors)) {
		cdev->brightness = 0;
		return;
	}

	cdev->brightness = cdev->max_brightness;
	for (unsigned int i = 0; i < led->mc.num_colors; i++) {
		if (bytes[i] == cdev->brightness)
			intensity = STP16_FULL;
		else
			intensity = stp16_unmix_level(curve, cdev->brightness, bytes[i]);
		WRITE_ONCE(led->colors[i].intensity, intensity);
	}
}

/* Tells the class what a frame has made of an LED. Its files and its next trigger start there. */
static void stp16_adopt_frame(struct stp16_led *led)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	u8 bytes[LED_COLOR_ID_MAX];

	guard(mutex)(&cdev->led_access);

	/* A trigger may have started since the frame was written. */
	if (!stp16_takes_frames(led))
		return;

	for (unsigned int i = 0; i < led->mc.num_colors; i++)
		stp16_levels_read_frame(led->chain, &bytes[i], led->colors[i].channel, 1);

	if (led->multicolor)
		stp16_adopt_color(led, bytes);
	else
		cdev->brightness = bytes[0];
}

/**
 * stp16_leds_write_frame() - set a run of outputs at once, except those that triggers own
 * @chain: the chain
 * @bytes: their levels
 * @first: the first output
 * @count: the number of outputs
 *
 * Only the levels are written with interrupts off. Visiting thousands of class
 * devices takes too long for that, so it is done before and after.
 */
void stp16_leds_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			    unsigned int count)
{
	struct stp16_leds *leds = chain->leds;
	struct stp16_led *led;
	unsigned int i;

	guard(mutex)(&leds->frame_lock);

	stp16_levels_begin_frame(chain);
	bitmap_zero(leds->written, chain->outputs);
	for (i = first; i < first + count; i++)
		if (leds->at[i] && stp16_takes_frames(leds->at[i]))
			__set_bit(i, leds->written);

	stp16_levels_write_frame(chain, bytes, first, count, leds->written);

	for_each_set_bit(i, leds->written, chain->outputs) {
		led = leds->at[i];
		stp16_adopt_frame(led);

		/* Once is enough for all its colours. */
		for (unsigned int color = 0; color < led->mc.num_colors; color++)
			__clear_bit(led->colors[color].channel, leds->written);
	}
}

static void stp16_led_unregister(void *data)
{
	struct led_classdev *cdev = data;

	/* The class removes the trigger before the files, so a write could set a new one. */
	scoped_guard(mutex, &cdev->led_access)
		led_sysfs_disable(cdev);

	led_classdev_unregister(cdev);

	/* The class does not switch off an LED with retain-state-shutdown. */
	stp16_blink_stop(to_stp16_led(cdev));
}

static int stp16_led_register(struct stp16_led *led, const struct stp16_led_spec *spec)
{
	struct led_init_data init = { .fwnode = spec->node };
	struct led_classdev *cdev = &led->mc.led_cdev;
	struct stp16_chain *chain = led->chain;
	char name[sizeof(":out4294967295")];
	int ret;

	/* Given a device name, the class would put it before a child's own label. */
	if (!fwnode_property_present(spec->node, "label")) {
		snprintf(name, sizeof(name), ":out%u", spec->output);
		init.devicename = chain->label;
		init.default_label = name;
	}

	if (IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && spec->multicolor) {
		chain->multicolor = true;
		ret = led_classdev_multicolor_register_ext(chain->dev, &led->mc, &init);
	} else {
		cdev->groups = stp16_faults_led_groups(chain);
		ret = led_classdev_register_ext(chain->dev, cdev, &init);
	}
	if (ret)
		return dev_err_probe(chain->dev, ret, "cannot register the LED on output %u\n",
				     spec->output);

	/* The class has read max-brightness too, and has not held it to what the chain can do. */
	cdev->max_brightness = spec->limit;
	cdev->brightness = min(cdev->brightness, spec->limit);

	ret = devm_add_action_or_reset(chain->dev, stp16_led_unregister, cdev);
	if (ret)
		return ret;

	/* The multicolor class takes cdev->groups for itself. The file goes with the device. */
	if (spec->multicolor && stp16_faults_led_groups(chain))
		return device_add_groups(cdev->dev, stp16_faults_led_groups(chain));

	return 0;
}

int stp16_leds_add(struct stp16_chain *chain, const struct stp16_led_spec *spec)
{
	const struct stp16_color *color;
	struct led_classdev *cdev;
	struct stp16_led *led;

	led = devm_kzalloc(chain->dev, struct_size(led, colors, spec->num_colors), GFP_KERNEL);
	if (!led)
		return -ENOMEM;

	led->chain = chain;
	led->multicolor = spec->multicolor;
	INIT_LIST_HEAD(&led->blinker.node);
	led->mc.subled_info = led->colors;
	for (color = spec->colors; color < &spec->colors[spec->num_colors]; color++) {
		led->colors[led->mc.num_colors++] = (struct mc_subled) {
			.color_index = color->id,
			.intensity = color->intensity,
			.max_intensity = STP16_FULL,
			.channel = color->output,
		};
		stp16_levels_declare(chain, color->output, spec->limit);
		chain->leds->at[color->output] = led;
	}

	if (!spec->limited)
		stp16_panic_add_led(led, spec->node);

	cdev = &led->mc.led_cdev;
	cdev->max_brightness = spec->limit;
	cdev->brightness = spec->brightness;
	cdev->brightness_set = stp16_brightness_set;
	cdev->blink_set = stp16_blink_set;
	stp16_brightness_set(cdev, spec->brightness);

	return stp16_led_register(led, spec);
}

int stp16_leds_init(struct stp16_chain *chain)
{
	struct stp16_leds *leds;
	int ret;

	leds = devm_kzalloc(chain->dev, struct_size(leds, at, chain->outputs), GFP_KERNEL);
	if (!leds)
		return -ENOMEM;

	leds->written = devm_bitmap_zalloc(chain->dev, chain->outputs, GFP_KERNEL);
	if (!leds->written)
		return -ENOMEM;

	ret = devm_mutex_init(chain->dev, &leds->frame_lock);
	if (ret)
		return ret;

	chain->leds = leds;

	return stp16_blink_init(chain);
}
