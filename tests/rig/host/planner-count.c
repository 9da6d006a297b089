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
#define U16_MAX				UINT16_MAX
#define BIT(n)				(1UL << (n))
#define __ffs(word)			__builtin_ctzl(word)
#define DIV_ROUND_CLOSEST(n, d)		(((n) + (d) / 2) / (d))
#define div_s64(n, d)			((n) / (d))
#define min(a, b)			((a) < (b) ? (a) : (b))
#define max(a, b)			((a) > (b) ? (a) : (b))
#define max_t(type, a, b)		max((type)(a), (type)(b))
#define div_u64(n, d)			((n) / (d))
#define memchr_inv(bytes, zero, len)	(*(bytes) || memcmp(bytes, (bytes) + 1, (len) - 1))
#define for_each_set_bit(n, map, size)	for (n = 0; n < (size); n++) if (*(map) >> n & 1)
#define EXPORT_SYMBOL_IF_KUNIT(symbol)

#include "duties.c"
#include "plan.c"

/* Arguments: the number of outputs, and 1 for the CIE curve */
int main(int argc, char **argv)
{
	static u8 patterns[STP16_MAX_PLANES * STP16_MAX_PATTERN];
	static u16 duties[STP16_MAX_OUTPUTS], before[STP16_MAX_OUTPUTS];
	static struct stp16_level levels[STP16_MAX_OUTPUTS];
	unsigned int outputs = atoi(argv[1]), curve = atoi(argv[2]), i;
	struct stp16_plan plan = { .len = outputs / 8, .patterns = patterns };
	struct stp16_grain grain = { .load = 3 };

	for (i = 0; i < outputs; i++)
		levels[i] = (struct stp16_level) { i * 167, STP16_FULL, STP16_FULL, i * 167 };

	grain.bits = stp16_duty_bits(levels, outputs, curve, false);
	stp16_calc_duties(duties, levels, outputs, curve, grain.bits);
	stp16_plan(&plan, duties, before, &grain);

	return !plan.count;
}
