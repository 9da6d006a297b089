// SPDX-License-Identifier: GPL-2.0
/* A chain's LED class devices, and what a frame does to them. */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/led-class-multicolor.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/overflow.h>
#include <linux/property.h>
#include <linux/sprintf.h>
#include <linux/string.h>

#include "chain.h"
#include "faults/faults.h"
#include "panic.h"

/**
 * struct stp16_leds - what frames need
 * @multicolor: the multicolor LEDs
 * @frame_lock: keeps two frames from mixing in them, and guards @changed
 * @changed: the outputs that a frame has changed
 */
struct stp16_leds {
	struct list_head multicolor;
	struct mutex frame_lock;	/* held for a whole frame */
	unsigned long changed[];
};

static void stp16_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct stp16_led *led = to_stp16_led(cdev);

	if (stp16_panic_set_led(led, brightness))
		return;

	stp16_levels_set_led(led->chain, led->colors, led->mc.num_colors, brightness);
}

static u8 stp16_read_byte(struct stp16_led *led, unsigned int color)
{
	u8 byte;

	stp16_levels_read_frame(led->chain, &byte, led->colors[color].channel, 1);

	return byte;
}

static enum led_brightness stp16_brightness_get(struct led_classdev *cdev)
{
	return stp16_read_byte(to_stp16_led(cdev), 0);
}

/* The intensity that gives a colour the level @byte at the LED's present brightness */
static u8 stp16_unmix(struct stp16_led *led, u8 byte)
{
	if (IS_ENABLED(CONFIG_LEDS_STP16_DIM))
		return stp16_unmix_level(stp16_levels_curve(led->chain),
					 led->mc.led_cdev.brightness, byte);

	return byte ? STP16_FULL : 0;
}

static bool stp16_has_trigger(struct led_classdev *cdev)
{
#ifdef CONFIG_LEDS_TRIGGERS
	return READ_ONCE(cdev->trigger);
#else
	return false;
#endif
}

/* Makes a multicolor LED's files say what a frame has made of it. */
static void stp16_adopt_frame(struct stp16_led *led)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	u8 bytes[LED_COLOR_ID_MAX];
	unsigned int i;

	guard(mutex)(&cdev->led_access);

	/* A trigger's next step would dim what has already been dimmed once. */
	if (stp16_has_trigger(cdev))
		return;

	for (i = 0; i < led->mc.num_colors; i++)
		bytes[i] = stp16_read_byte(led, i);

	/* A dark LED keeps its colour, or no brightness could light it again. */
	cdev->brightness = memchr_inv(bytes, 0, i) ? cdev->max_brightness : 0;
	for (i = 0; i < led->mc.num_colors && cdev->brightness; i++)
		WRITE_ONCE(led->colors[i].intensity, stp16_unmix(led, bytes[i]));
}

/**
 * stp16_leds_write_frame() - set a run of outputs at once
 * @chain: the chain
 * @bytes: their levels
 * @first: the first output
 * @count: the number of outputs
 */
void stp16_leds_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			    unsigned int count)
{
	struct stp16_leds *leds = chain->leds;
	struct stp16_led *led;

	guard(mutex)(&leds->frame_lock);

	bitmap_zero(leds->changed, chain->outputs);
	stp16_levels_write_frame(chain, bytes, first, count, leds->changed);

	list_for_each_entry(led, &leds->multicolor, node) {
		for (unsigned int i = 0; i < led->mc.num_colors; i++) {
			if (test_bit(led->colors[i].channel, leds->changed)) {
				stp16_adopt_frame(led);
				break;
			}
		}
	}
}

static void stp16_led_unregister(void *data)
{
	struct led_classdev *cdev = data;

	/* The class removes the trigger before the files, so a write could set a new one. */
	scoped_guard(mutex, &cdev->led_access)
		led_sysfs_disable(cdev);

	led_classdev_unregister(cdev);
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
		list_add_tail(&led->node, &chain->leds->multicolor);
		chain->multicolor = true;
		ret = led_classdev_multicolor_register_ext(chain->dev, &led->mc, &init);
	} else {
		cdev->brightness_get = stp16_brightness_get;
		cdev->groups = stp16_faults_led_groups(chain);
		ret = led_classdev_register_ext(chain->dev, cdev, &init);
	}
	if (ret)
		return dev_err_probe(chain->dev, ret, "cannot register the LED on output %u\n",
				     spec->output);

	/* The class has read max-brightness for itself, however great that is. */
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
	led->mc.subled_info = led->colors;
	for (color = spec->colors; color < &spec->colors[spec->num_colors]; color++) {
		led->colors[led->mc.num_colors++] = (struct mc_subled) {
			.color_index = color->id,
			.intensity = color->intensity,
			.max_intensity = STP16_FULL,
			.channel = color->output,
		};
		stp16_levels_declare(chain, color->output, spec->limit);
	}

	stp16_panic_add_led(led, spec->node);

	cdev = &led->mc.led_cdev;
	cdev->max_brightness = spec->limit;
	cdev->brightness = spec->brightness;
	cdev->brightness_set = stp16_brightness_set;
	stp16_brightness_set(cdev, spec->brightness);

	return stp16_led_register(led, spec);
}

int stp16_leds_init(struct stp16_chain *chain)
{
	struct stp16_leds *leds;

	leds = devm_kzalloc(chain->dev, struct_size(leds, changed, BITS_TO_LONGS(chain->outputs)),
			    GFP_KERNEL);
	if (!leds)
		return -ENOMEM;

	INIT_LIST_HEAD(&leds->multicolor);
	chain->leds = leds;

	return devm_mutex_init(chain->dev, &leds->frame_lock);
}
