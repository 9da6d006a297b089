/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_REXT_H
#define _LEDS_STP16_REXT_H

#include <linux/types.h>

/**
 * struct stp16_rext_point - a row of a datasheet's R-EXT table
 * @ohms: R-EXT
 * @microamp: the current of each output with it
 */
struct stp16_rext_point {
	u32 ohms;
	u32 microamp;
};

/**
 * struct stp16_rating - a chip's output currents
 * @min_microamp: least rated current
 * @max_microamp: greatest rated current
 * @points: the R-EXT table, by rising current
 * @count: its length
 */
struct stp16_rating {
	u32 min_microamp;
	u32 max_microamp;
	const struct stp16_rext_point *points;
	unsigned int count;
};

extern const struct stp16_rating stp08dp05_rating;
extern const struct stp16_rating stp16dp05_rating;
extern const struct stp16_rating stp16dpp05_rating;

u32 stp16_rext_microamp(const struct stp16_rating *rating, u32 ohms);

#endif
