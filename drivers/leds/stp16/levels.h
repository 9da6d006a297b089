/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_LEVELS_H
#define _LEDS_STP16_LEVELS_H

#include <linux/types.h>

#include "curve.h"

#ifdef CONFIG_LEDS_STP16_DIM
#define STP16_MAX_BRIGHTNESS	STP16_FULL
#else
#define STP16_MAX_BRIGHTNESS	1
#endif

struct mc_subled;
struct stp16_chain;

/**
 * struct stp16_level - what users have set for one output
 * @brightness: its LED's brightness
 * @intensity: its part in a multicolor LED; STP16_FULL in a plain one
 * @byte: the level that gives the light of those two, as the frame file shows it
 */
struct stp16_level {
	u8 brightness;
	u8 intensity;
	u8 byte;
};

/**
 * enum stp16_change - what has been set since the last stp16_levels_take()
 * @STP16_UNCHANGED: nothing
 * @STP16_CHANGED: something, and more may follow at once
 * @STP16_NEW_FRAME: a frame, which is complete
 */
enum stp16_change {
	STP16_UNCHANGED,
	STP16_CHANGED,
	STP16_NEW_FRAME,
};

int stp16_levels_init(struct stp16_chain *chain, void (*changed)(struct stp16_chain *chain));
void stp16_levels_declare(struct stp16_chain *chain, unsigned int output, u8 limit);

/* All that follows works in any context. */

/* For the LEDs and the chain's files */
void stp16_levels_set_led(struct stp16_chain *chain, const struct mc_subled *colors,
			  unsigned int num_colors, unsigned int brightness);
void stp16_levels_blink_off(struct stp16_chain *chain, const unsigned long *outputs);
void stp16_levels_read_frame(struct stp16_chain *chain, u8 *bytes, unsigned int first,
			     unsigned int count);
void stp16_levels_begin_frame(struct stp16_chain *chain);
void stp16_levels_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			      unsigned int count, unsigned long *outputs);
enum stp16_curve stp16_levels_curve(struct stp16_chain *chain);

/* For a lamp test */
void stp16_levels_read_test(struct stp16_chain *chain, u8 *bytes, unsigned int first,
			    unsigned int count);
void stp16_levels_write_test(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			     unsigned int count);
void stp16_levels_set_testing(struct stp16_chain *chain, bool testing);

/* For the wire's owner */
void stp16_levels_to_pattern(struct stp16_chain *chain, u8 *pattern);
void stp16_levels_retained(struct stp16_chain *chain, const unsigned long *keep, u8 *pattern);

/* For dimming */
void stp16_levels_set_curve(struct stp16_chain *chain, enum stp16_curve curve);
void stp16_levels_touch(struct stp16_chain *chain);
enum stp16_change stp16_levels_pending(struct stp16_chain *chain);
bool stp16_levels_take(struct stp16_chain *chain, struct stp16_level *copy);

#endif
