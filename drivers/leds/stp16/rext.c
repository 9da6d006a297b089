// SPDX-License-Identifier: GPL-2.0
/* The output current that a chip's R-EXT resistor sets. Pure. */

#include <kunit/visibility.h>
#include <linux/array_size.h>
#include <linux/export.h>
#include <linux/math64.h>

#include "rext.h"

static const struct stp16_rext_point stp08dp05_points[] = {
	{ 6740, 3000 }, { 3930, 5000 }, { 1913, 10000 }, { 963, 20000 },
	{ 386, 50000 }, { 241, 80000 }, { 190, 100000 }, { 124, 130000 },
};

const struct stp16_rating stp08dp05_rating = {
	.min_microamp = 5000,
	.max_microamp = 100000,
	.points = stp08dp05_points,
	.count = ARRAY_SIZE(stp08dp05_points),
};
EXPORT_SYMBOL_IF_KUNIT(stp08dp05_rating);

static const struct stp16_rext_point stp16dp05_points[] = {
	{ 976, 20000 }, { 780, 25000 }, { 652, 30000 }, { 560, 35000 }, { 488, 40000 },
	{ 433, 45000 }, { 389, 50000 }, { 354, 55000 }, { 325, 60000 }, { 300, 65000 },
	{ 278, 70000 }, { 259, 75000 }, { 241, 80000 }, { 229, 85000 }, { 215, 90000 },
};

const struct stp16_rating stp16dp05_rating = {
	.min_microamp = 5000,
	.max_microamp = 100000,
	.points = stp16dp05_points,
	.count = ARRAY_SIZE(stp16dp05_points),
};
EXPORT_SYMBOL_IF_KUNIT(stp16dp05_rating);

static const struct stp16_rext_point stp16dpp05_points[] = {
	{ 23700, 1000 }, { 11730, 2000 }, { 6930, 3000 }, { 4090, 5000 }, { 2025, 10000 },
	{ 1000, 20000 }, { 667, 30000 }, { 497, 40000 }, { 331, 60000 },
};

const struct stp16_rating stp16dpp05_rating = {
	.min_microamp = 3000,
	.max_microamp = 40000,
	.points = stp16dpp05_points,
	.count = ARRAY_SIZE(stp16dpp05_points),
};
EXPORT_SYMBOL_IF_KUNIT(stp16dpp05_rating);

/**
 * stp16_rext_microamp() - the current of each output
 * @rating: the chip's table
 * @ohms: R-EXT, not 0
 *
 * Return: the current, linear in 1/R between two rows of the table and
 * proportional to 1/R beyond its ends.
 */
u32 stp16_rext_microamp(const struct stp16_rating *rating, u32 ohms)
{
	const struct stp16_rext_point *last = &rating->points[rating->count - 1];
	const struct stp16_rext_point *hi = rating->points, *lo;
	u64 rise;

	while (hi < last && hi->ohms > ohms)
		hi++;

	if (hi == rating->points || hi->ohms > ohms)
		return DIV_ROUND_CLOSEST_ULL((u64)hi->microamp * hi->ohms, ohms);

	lo = hi - 1;
	rise = (u64)(hi->microamp - lo->microamp) * (lo->ohms - ohms) * hi->ohms;

	return lo->microamp + DIV_ROUND_CLOSEST_ULL(rise, (lo->ohms - hi->ohms) * ohms);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_rext_microamp);
