/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pattern has one bit for each output, in the order of the wire: the highest
 * bit of its first byte is the last output's.
 */
#ifndef _LEDS_STP16_PATTERN_H
#define _LEDS_STP16_PATTERN_H

#include <linux/bits.h>
#include <linux/compiler.h>
#include <linux/types.h>

#define STP16_MAX_OUTPUTS	4096
#define STP16_MAX_PATTERN	(STP16_MAX_OUTPUTS / 8)

static inline bool stp16_pattern_test(const u8 *pattern, size_t len, unsigned int output)
{
	return READ_ONCE(pattern[len - 1 - output / 8]) & BIT(output % 8);
}

static inline void stp16_pattern_set(u8 *pattern, size_t len, unsigned int output)
{
	pattern[len - 1 - output / 8] |= BIT(output % 8);
}

static inline void stp16_pattern_assign(u8 *pattern, size_t len, unsigned int output, bool on)
{
	u8 *byte = &pattern[len - 1 - output / 8];

	WRITE_ONCE(*byte, (*byte & ~BIT(output % 8)) | on << output % 8);
}

#endif
