// SPDX-License-Identifier: GPL-2.0
/*
 * The planner as a program, so that callgrind can count its instructions.
 * Its kernel headers are empty files here; these lines stand in for them.
 */
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define u8				uint8_t
#define u16				uint16_t
#define u32				uint32_t
#define u64				uint64_t
#define s64				int64_t
#define ktime_t				int64_t
#define U16_MAX				UINT16_MAX
#define BIT(n)				(1UL << (n))
#define DIV_ROUND_CLOSEST(n, d)		(((n) + (d) / 2) / (d))
#define max(a, b)			((a) > (b) ? (a) : (b))
#define min(a, b)			((a) < (b) ? (a) : (b))
#define div_u64(n, d)			((n) / (d))
#define memchr_inv(bytes, byte, len)	(*(bytes) != (byte) || memcmp(bytes, (bytes) + 1, (len) - 1))
#define EXPORT_SYMBOL_IF_KUNIT(symbol)

#include "../curve.c"
#include "duties.c"
#include "plan.c"

#define MOST	4096

/* Arguments: the number of outputs, and 1 for the CIE curve */
int main(int argc, char **argv)
{
	static u8 patterns[STP16_MAX_BITS * MOST / 8], corrections[MOST];
	static struct stp16_level levels[MOST];
	static u16 duties[MOST];
	struct stp16_scene scene = { atoi(argv[1]), levels, corrections, { atoi(argv[2]) } };
	struct stp16_picture picture = { 1, scene.outputs / 8, .patterns = patterns };
	unsigned int bits;

	memset(corrections, STP16_FULL, MOST);
	for (unsigned int i = 0; i < scene.outputs; i++)
		levels[i] = (struct stp16_level) { i * 167, STP16_FULL, i * 167 };

	bits = stp16_duty_bits(&scene, false);
	stp16_calc_duties(duties, &scene, bits);
	stp16_plan(&picture, duties, bits);

	return !picture.lit;
}
