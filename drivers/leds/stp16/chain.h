/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A chain, and its parts. Data flows one way:
 *
 *   leds, sysfs --> levels --> duties --> plan --> schedule --> refresh --> wire --> bus
 *   faults --> detect --(one job for each pass)------------------^     |     +--> oe --> pwm
 *   lines -------------------------------------------------------------+     +--> rows
 *
 * Lock order: stp16_faults.run_lock, then stp16_faults.lock; stp16_leds.frame_lock,
 * then an LED's led_access, then stp16_levels.lock; stp16_wire.lines_lock, then the
 * bus's own.
 */
#ifndef _LEDS_STP16_CHAIN_H
#define _LEDS_STP16_CHAIN_H

#include <linux/sysfs.h>
#include <linux/types.h>

struct device;
struct stp16_chip;
struct stp16_faults;
struct stp16_job;
struct stp16_leds;
struct stp16_levels;
struct stp16_panic;
struct stp16_refresh;
struct stp16_stats;
struct stp16_wire;

/**
 * struct stp16_chain - a chain of chips; all of this is constant after probe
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
 * @frame: the frame file, whose size is @outputs
 * @dot_correction: likewise
 * @wire: the pins
 * @levels: what users have set
 * @leds: the LED class devices
 * @refresh: the thread
 * @job: work for it
 * @stats: what it measures
 * @faults: fault detection; NULL if the wiring allows none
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
	struct bin_attribute frame;
	struct bin_attribute dot_correction;

	struct stp16_wire *wire;
	struct stp16_levels *levels;
	struct stp16_leds *leds;
	struct stp16_refresh *refresh;
	struct stp16_job *job;
	struct stp16_stats *stats;
	struct stp16_faults *faults;
	struct stp16_panic *panic;
};

#endif
