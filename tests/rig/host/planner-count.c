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
#define BIT(n)				(1UL << (n))
#define DECLARE_BITMAP(name, bits)	unsigned long name[(bits) / 64]
#define __set_bit(n, map)		((map)[(n) / 64] |= BIT((n) % 64))
#define test_bit(n, map)		((map)[(n) / 64] >> (n) % 64 & 1)
#define __ffs(word)			__builtin_ctzl(word)
#define DIV_ROUND_CLOSEST(n, d)		(((n) + (d) / 2) / (d))
#define DIV64_U64_ROUND_CLOSEST(n, d)	DIV_ROUND_CLOSEST(n, d)
#define EXPORT_SYMBOL_IF_KUNIT(symbol)

#include "plan.c"

/* Arguments: the number of outputs, and 1 for the CIE curve */
int main(int argc, char **argv)
{
	static u8 levels[4096], patterns[STP16_MAX_PLANES * 4096 / 8];
	unsigned int outputs = atoi(argv[1]), i;
	static struct stp16_plan plan;

	for (i = 0; i < outputs; i++)
		levels[i] = i * 167;

	stp16_plan(&plan, levels, outputs, atoi(argv[2]), STP16_FULL);
	stp16_plan_render(&plan, levels, outputs, patterns);

	return !plan.count;
}
