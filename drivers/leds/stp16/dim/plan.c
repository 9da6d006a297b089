// SPDX-License-Identifier: GPL-2.0
/* From duties to planes: one pattern for each bit. Pure. */

#include <kunit/visibility.h>
#include <linux/bits.h>
#include <linux/export.h>

#include "planes.h"

static u8 *stp16_pattern_of(const struct stp16_picture *picture, unsigned int row, unsigned int bit)
{
	return &picture->patterns[(row * STP16_MAX_BITS + bit) * picture->len];
}

/* Returns NULL for a plane that lights nothing, as STP16_DARK never does. */
const u8 *stp16_plane_pattern(const struct stp16_picture *picture, unsigned int row,
			      unsigned int plane)
{
	unsigned int bit = picture->bits - 1 - plane;

	if (plane >= picture->bits || !(picture->used[row] & BIT(bit)))
		return NULL;

	return stp16_pattern_of(picture, row, bit);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_plane_pattern);

/* Bit 0 of each of the eight bytes, with the lowest byte's as bit 0 */
static u8 stp16_gather_bits(u64 bytes)
{
	return (bytes & 0x0101010101010101ULL) * 0x0102040810204080ULL >> 56;
}

/* Eight outputs at a time, as the plane that is lit waits for this. */
static void stp16_plan_row(struct stp16_picture *picture, unsigned int row, const u16 *duties)
{
	size_t byte, len = picture->len;
	unsigned int bit, i;
	u64 low, high;
	u8 *out;

	for (byte = len; byte--; duties += 8) {
		low = 0;
		high = 0;
		for (i = 8; i--;) {
			low = low << 8 | (duties[i] & 0xff);
			high = high << 8 | duties[i] >> 8;
		}

		out = &stp16_pattern_of(picture, row, 0)[byte];
		for (bit = 0; bit < picture->bits; bit++, out += len)
			*out = stp16_gather_bits(bit < 8 ? low >> bit : high >> (bit - 8));
	}
}

/**
 * stp16_plan() - cut a picture into planes
 * @picture: the result, with @picture->rows, @picture->len and @picture->patterns set
 * @duties: the duty of each output, row by row
 * @bits: full light is a duty with this many ones
 */
void stp16_plan(struct stp16_picture *picture, const u16 *duties, unsigned int bits)
{
	unsigned int columns = picture->len * 8, row, i;
	u16 full = BIT(bits) - 1, in_all = full, in_any = 0, used;

	picture->bits = bits;
	for (row = 0; row < picture->rows; row++, duties += columns) {
		used = 0;
		for (i = 0; i < columns; i++) {
			used |= duties[i];
			in_all &= duties[i] ?: full;
		}

		stp16_plan_row(picture, row, duties);
		picture->used[row] = used;
		in_any |= used;
	}

	picture->lit = in_any;
	picture->greys = in_all != full;
	picture->mixed = in_any & ~in_all;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_plan);
