// SPDX-License-Identifier: GPL-2.0
/*
 * From level, curve, colour and dot correction to a duty: the part of the time
 * for which an output is lit. Pure.
 */

#include <kunit/visibility.h>
#include <linux/bits.h>
#include <linux/export.h>
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "planes.h"

/* The curve is a straight line up to this level. */
#define STP16_CIE_KNEE		20

/**
 * stp16_duty_bits() - choose how fine a chain's duties are
 * @scene: what the chain shows
 * @fine: it has multicolor LEDs, or a PWM whose light the duties must match
 *
 * Each bit costs a load in every period, so only a chain whose light falls
 * between the curve's own steps gets two more.
 *
 * Return: the number of bits, at most STP16_MAX_BITS.
 */
unsigned int stp16_duty_bits(const struct stp16_scene *scene, bool fine)
{
	bool corrected = memchr_inv(scene->corrections, STP16_FULL, scene->outputs);

	if (scene->settings[STP16_SET_CURVE] == STP16_CURVE_CIE1931)
		return corrected || fine ? 14 : 12;

	return corrected ? 10 : 8;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_duty_bits);

/**
 * stp16_calc_duties() - work out the duty of each output, leaving out global_brightness
 * @duties: the result; a duty is 0 only if one of its factors is
 * @scene: what the chain shows
 * @bits: full light is a duty with this many ones
 */
void stp16_calc_duties(u16 *duties, const struct stp16_scene *scene, unsigned int bits)
{
	enum stp16_curve curve = scene->settings[STP16_SET_CURVE];
	const struct stp16_level *level = scene->levels;
	u32 light, full = BIT(bits) - 1;

	for (unsigned int i = 0; i < scene->outputs; i++, level++) {
		light = stp16_mix_light(curve, level->brightness, level->intensity);
		if (scene->corrections[i] != STP16_FULL)
			light = DIV_ROUND_CLOSEST(light * scene->corrections[i], STP16_FULL);
		duties[i] = DIV_ROUND_CLOSEST(light * full, U16_MAX) ?:
			    level->byte && scene->corrections[i];
	}
}
EXPORT_SYMBOL_IF_KUNIT(stp16_calc_duties);

/* With eight bits more than the table, whose first entries have too few digits */
static u32 stp16_fine_light(enum stp16_curve curve, u8 level)
{
	if (level < STP16_CIE_KNEE)
		return (stp16_light(curve, STP16_CIE_KNEE) << 8) * level / STP16_CIE_KNEE;

	return stp16_light(curve, level) << 8;
}

/**
 * stp16_calc_brightest() - the light of the brightest output, with global_brightness
 * @scene: what the chain shows, of which something is lit
 *
 * Return: the light, out of STP16_FINE_FULL, and not 0.
 */
u32 stp16_calc_brightest(const struct stp16_scene *scene)
{
	enum stp16_curve curve = scene->settings[STP16_SET_CURVE];
	const struct stp16_level *level = scene->levels;
	u64 light, most = 0;

	for (unsigned int i = 0; i < scene->outputs; i++, level++) {
		light = (u64)stp16_fine_light(curve, level->brightness) *
			stp16_fine_light(curve, level->intensity);
		most = max(most, light * scene->corrections[i]);
	}

	return (div_u64(most, STP16_FINE_FULL) ?: 1) * scene->settings[STP16_SET_GLOBAL];
}
EXPORT_SYMBOL_IF_KUNIT(stp16_calc_brightest);
