/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_LEDS_H
#define _LEDS_STP16_LEDS_H

#include <linux/leds.h>
#include <linux/types.h>

struct fwnode_handle;
struct stp16_chain;

/**
 * struct stp16_color - one output of an LED
 * @output: the output
 * @id: its LED_COLOR_ID_*
 * @correction: its dot correction
 * @intensity: its intensity at first
 */
struct stp16_color {
	u32 output;
	u32 id;
	u32 correction;
	u32 intensity;
};

/**
 * struct stp16_led_spec - an LED, as firmware describes it
 * @node: its node; NULL in a chain without children
 * @output: its lowest output
 * @multicolor: it is a multicolor LED
 * @limit: its greatest brightness
 * @brightness: its brightness at first
 * @panic_indicator: it shows a panic
 * @num_colors: the number of its outputs
 * @colors: those, in the order of multi_index
 */
struct stp16_led_spec {
	struct fwnode_handle *node;
	u32 output;
	bool multicolor;
	u32 limit;
	u32 brightness;
	bool panic_indicator;
	unsigned int num_colors;
	struct stp16_color colors[LED_COLOR_ID_MAX];
};

int stp16_leds_init(struct stp16_chain *chain);
int stp16_leds_add(struct stp16_chain *chain, const struct stp16_led_spec *spec);
void stp16_leds_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			    unsigned int count);

#endif
