// SPDX-License-Identifier: GPL-2.0
/* The light that a level stands for, and the mixing of colours. This is pure arithmetic. */

#include <kunit/visibility.h>
#include <linux/bits.h>
#include <linux/export.h>

#include "curve.h"

/* Luminance, out of U16_MAX, of the lightness L* = 100 * level / 255 */
const u16 stp16_cie1931[STP16_FULL + 1] = {
	0, 28, 57, 85, 114, 142, 171, 199, 228, 256, 285, 313,
	341, 370, 398, 427, 455, 484, 512, 541, 569, 598, 627, 658,
	689, 721, 755, 789, 825, 861, 899, 937, 977, 1018, 1060, 1103,
	1147, 1192, 1239, 1287, 1336, 1386, 1437, 1490, 1544, 1599, 1656, 1714,
	1773, 1834, 1896, 1959, 2024, 2090, 2157, 2226, 2297, 2369, 2442, 2517,
	2593, 2671, 2751, 2832, 2914, 2999, 3085, 3172, 3261, 3352, 3444, 3538,
	3634, 3732, 3831, 3932, 4035, 4139, 4245, 4354, 4464, 4575, 4689, 4804,
	4922, 5041, 5162, 5285, 5410, 5537, 5666, 5797, 5930, 6065, 6202, 6341,
	6482, 6626, 6771, 6918, 7068, 7220, 7373, 7529, 7687, 7848, 8010, 8175,
	8342, 8512, 8683, 8857, 9033, 9212, 9393, 9576, 9762, 9949, 10140, 10333,
	10528, 10725, 10926, 11128, 11333, 11541, 11751, 11963, 12179, 12396, 12617, 12840,
	13065, 13293, 13524, 13757, 13993, 14232, 14474, 14718, 14965, 15215, 15467, 15722,
	15980, 16241, 16505, 16771, 17041, 17313, 17588, 17866, 18147, 18431, 18717, 19007,
	19300, 19596, 19894, 20196, 20501, 20809, 21119, 21433, 21750, 22071, 22394, 22720,
	23050, 23383, 23719, 24058, 24400, 24746, 25095, 25447, 25802, 26161, 26523, 26888,
	27257, 27629, 28004, 28383, 28765, 29151, 29540, 29932, 30328, 30728, 31131, 31537,
	31947, 32360, 32777, 33198, 33622, 34050, 34481, 34916, 35355, 35797, 36243, 36693,
	37146, 37603, 38064, 38529, 38997, 39469, 39945, 40425, 40908, 41396, 41887, 42382,
	42881, 43384, 43891, 44401, 44916, 45435, 45957, 46484, 47015, 47549, 48088, 48631,
	49178, 49728, 50283, 50843, 51406, 51973, 52545, 53120, 53700, 54284, 54873, 55465,
	56062, 56663, 57269, 57878, 58492, 59111, 59733, 60360, 60992, 61627, 62268, 62912,
	63561, 64215, 64873, 65535,
};

/**
 * stp16_mix_level() - the level whose light is nearest to that of a dimmed colour
 * @curve: the curve
 * @brightness: a multicolor LED's brightness
 * @intensity: the intensity of one of its colours
 *
 * Return: the level, which is 0 only if a factor is.
 */
u8 stp16_mix_level(enum stp16_curve curve, u8 brightness, u8 intensity)
{
	unsigned int bit, level = 0;
	u32 light;

	if (intensity == STP16_FULL)
		return brightness;

	light = stp16_mix_light(curve, brightness, intensity);
	for (bit = BIT(7); bit; bit >>= 1)
		if (stp16_light(curve, level + bit - 1) + stp16_light(curve, level + bit) <=
		    2 * light)
			level += bit;

	if (!level && brightness && intensity)
		return 1;

	return level;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_mix_level);

/* Returns the least intensity that gives @level at @brightness, or 255 if none does. */
u8 stp16_unmix_level(enum stp16_curve curve, u8 brightness, u8 level)
{
	unsigned int bit, intensity = 0;

	for (bit = BIT(7); bit; bit >>= 1)
		if (stp16_mix_level(curve, brightness, intensity + bit - 1) < level)
			intensity += bit;

	return intensity;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_unmix_level);
