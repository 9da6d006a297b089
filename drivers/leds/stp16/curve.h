/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_CURVE_H
#define _LEDS_STP16_CURVE_H

#include <linux/limits.h>
#include <linux/math.h>
#include <linux/types.h>

/* The greatest level or intensity that firmware can name */
#define STP16_FULL		255

enum stp16_curve {
	STP16_CURVE_LINEAR,
	STP16_CURVE_CIE1931,
};

extern const u16 stp16_cie1931[STP16_FULL + 1];

/* Returns the light of @level, out of U16_MAX. */
static inline u32 stp16_light(enum stp16_curve curve, u8 level)
{
	return curve == STP16_CURVE_CIE1931 ? stp16_cie1931[level] : level * (U16_MAX / STP16_FULL);
}

/* The curve applies to each factor, so that a colour keeps its hue as it dims. */
static inline u32 stp16_mix_light(enum stp16_curve curve, u8 brightness, u8 intensity)
{
	if (intensity == STP16_FULL)
		return stp16_light(curve, brightness);

	return DIV_ROUND_CLOSEST(stp16_light(curve, brightness) * stp16_light(curve, intensity),
				 U16_MAX);
}

u8 stp16_mix_level(enum stp16_curve curve, u8 brightness, u8 intensity);
u8 stp16_unmix_level(enum stp16_curve curve, u8 brightness, u8 level);

#endif
