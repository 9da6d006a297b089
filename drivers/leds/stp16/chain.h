/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A chain, and what its parts ask of each other. Calls only go down:
 *
 *	probe		core, config, children, policy
 *	users		leds, blink, lamp, lines, sysfs, timing, panic
 *	options		dim/, faults/; neither knows the other
 *	owner		worker, which knows an engine only by its operations
 *	state		levels, stopwatch
 *	pins		wire, and under it the rows and a bus
 *
 * Lock order: stp16_leds.frame_lock, an LED's led_access, stp16_blink.lock,
 * stp16_levels.lock.
 */
#ifndef _LEDS_STP16_CHAIN_H
#define _LEDS_STP16_CHAIN_H

#include <linux/led-class-multicolor.h>
#include <linux/types.h>

#include "blink.h"
#include "levels.h"
#include "stopwatch.h"
#include "wire.h"

/* Leaves room in an LED's name for "::out4095" and a suffix that makes it unique. */
#define STP16_MAX_NAME		48

/* Holds the longest number or word that a file takes, with white space around it. */
#define STP16_WORD_SIZE		32

#define STP16_NO_DIM		"this driver was built without CONFIG_LEDS_STP16_DIM"

struct bin_attribute;
struct fwnode_handle;
struct stp16_engine;

/**
 * struct stp16_chain - a chain of chips; only @wire and @watch change after probe
 * @dev: its device
 * @chip: the kind of chip
 * @label: its name
 * @columns: the number of its chips' outputs
 * @rows: the number of rows; 1 for a plain chain
 * @outputs: @rows times @columns: what files and children number
 * @microamp: output current; one value, or one for each chip
 * @num_microamp: number of values in @microamp, or 0
 * @declared: outputs that have an LED
 * @keep_suspend: outputs that stay lit in suspend
 * @keep_shutdown: outputs that stay lit after shutdown, and are left latched by unbind
 * @multicolor: some LED has several colours
 * @wire: the pins
 * @watch: what using them costs
 * @engine: turns the levels into loads
 * @levels: what users have set
 * @leds: the LED class devices
 * @blink: their blinking
 * @lamp: the lamp test
 * @worker: the owner of the wire
 * @dim: dimming; NULL in a build without it
 * @faults: fault detection; NULL if the build or the wiring allows none
 * @panic: what a panic does
 */
struct stp16_chain {
	struct device *dev;
	const struct stp16_chip *chip;
	const char *label;
	unsigned int columns;
	unsigned int rows;
	unsigned int outputs;
	u32 *microamp;
	unsigned int num_microamp;
	unsigned long *declared;
	unsigned long *keep_suspend;
	unsigned long *keep_shutdown;
	bool multicolor;

	struct stp16_wire wire;
	struct stp16_stopwatch watch;
	const struct stp16_engine *engine;
	struct stp16_levels *levels;
	struct stp16_leds *leds;
	struct stp16_blink *blink;
	struct stp16_lamp *lamp;
	struct stp16_worker *worker;
	struct stp16_dim *dim;
	struct stp16_faults *faults;
	struct stp16_panic *panic;
};

/**
 * struct stp16_color - one output of an LED
 * @output: the output
 * @id: its LED_COLOR_ID_*
 * @intensity: its intensity at first
 */
struct stp16_color {
	u32 output;
	u32 id;
	u32 intensity;
};

/**
 * struct stp16_led_spec - an LED, as firmware describes it
 * @node: its node; NULL in a chain without children
 * @output: its lowest output
 * @multicolor: it is a multicolor LED
 * @limit: its greatest brightness
 * @limited: firmware does not allow it full light
 * @brightness: its brightness at first
 * @num_colors: the number of its outputs
 * @colors: those, in the order of multi_index
 */
struct stp16_led_spec {
	struct fwnode_handle *node;
	u32 output;
	bool multicolor;
	u32 limit;
	bool limited;
	u32 brightness;
	unsigned int num_colors;
	struct stp16_color colors[LED_COLOR_ID_MAX];
};

/**
 * struct stp16_led - an LED; a plain one is kept as one colour at full intensity
 * @mc: its class device
 * @chain: its chain
 * @multicolor: it is a multicolor LED, though it may have one colour
 * @blinker: how it blinks
 * @colors: its outputs
 */
struct stp16_led {
	struct led_classdev_mc mc;
	struct stp16_chain *chain;
	bool multicolor;
	struct stp16_blinker blinker;
	struct mc_subled colors[];
};

static inline struct stp16_led *to_stp16_led(struct led_classdev *cdev)
{
	return container_of(lcdev_to_mccdev(cdev), struct stp16_led, mc);
}

/* attr.c */
bool stp16_is_text(const char *buf, size_t count);
const char *stp16_parse_word(char word[STP16_WORD_SIZE], const char *buf, size_t count);
int stp16_parse_u32(const char *buf, size_t count, u32 min, u32 max, u32 *value);
int stp16_sysfs_add_sized(struct stp16_chain *chain, const struct bin_attribute *model);

/* children.c */
int stp16_add_children(struct stp16_chain *chain);

/* config.c */
int stp16_read_geometry(struct stp16_chain *chain);
int stp16_read_currents(struct stp16_chain *chain);
void stp16_warn_unused(struct stp16_chain *chain);

/* leds.c */
int stp16_leds_init(struct stp16_chain *chain);
int stp16_leds_add(struct stp16_chain *chain, const struct stp16_led_spec *spec);
void stp16_leds_write_frame(struct stp16_chain *chain, const u8 *bytes, unsigned int first,
			    unsigned int count);

/* lines.c */
int stp16_lines_register(struct stp16_chain *chain);

/* policy.c */
int stp16_read_policy(struct stp16_chain *chain);

/* property.c */
int stp16_read_u32(struct device *dev, const struct fwnode_handle *node, const char *name,
		   u32 min, u32 max, u32 *value);
int stp16_read_name(struct device *dev, const struct fwnode_handle *node, const char *name,
		    const char **value);
void stp16_warn_ignored(struct device *dev, const struct fwnode_handle *node, const char *name,
			const char *reason);

/* sysfs.c */
int stp16_sysfs_add(struct stp16_chain *chain);

/* timing.c */
int stp16_timing_add_file(struct stp16_chain *chain);

#endif
