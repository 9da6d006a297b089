// SPDX-License-Identifier: GPL-2.0
/* Selecting the rows of a matrix. The caller keeps the chain dark while they change. */

#include <linux/bitmap.h>
#include <linux/gpio/consumer.h>
#include <linux/string.h>

#include "pattern.h"
#include "rows.h"

/* The line that turns @row's switch on, or NULL if there is none */
struct gpio_desc *stp16_rows_line(const struct stp16_rows *rows, int row)
{
	if (row == STP16_NO_ROW)
		return NULL;

	return rows->lines ? rows->lines->desc[row] : rows->enable;
}

/* Turns all rows off that have a line. Each is tried, whatever became of the one before. */
static int stp16_rows_turn_all_off(struct stp16_rows *rows)
{
	int ret = gpiod_set_value(rows->enable, 0);

	for (unsigned int i = 0; rows->lines && i < rows->count; i++)
		ret = gpiod_set_value(rows->lines->desc[i], 0) ?: ret;

	return ret;
}

/* Sets only the lines that differ, if it is known how they stand. */
static int stp16_rows_set_address(struct gpio_descs *address, int from, unsigned int to)
{
	unsigned long differ = from == STP16_NO_ROW ? ULONG_MAX : from ^ to;
	unsigned int i;
	int ret;

	for_each_set_bit(i, &differ, address->ndescs) {
		ret = gpiod_set_value(address->desc[i], !!(to & BIT(i)));
		if (ret)
			return ret;
	}

	return 0;
}

/* Where the rows gate the light, this leaves the row off. A register follows at the next latch. */
int stp16_rows_select(struct stp16_rows *rows, unsigned int row)
{
	int before, ret = 0;

	if (stp16_rows_is_selected(rows, row))
		return 0;

	before = rows->selected;
	rows->selected = STP16_NO_ROW;

	if (before == STP16_NO_ROW)
		ret = stp16_rows_turn_all_off(rows);
	else if (!rows->gates)
		ret = gpiod_set_value(stp16_rows_line(rows, before), 0);
	if (!ret && rows->address)
		ret = stp16_rows_set_address(rows->address, before, row);
	if (!ret && !rows->gates)
		ret = gpiod_set_value(stp16_rows_line(rows, row), 1);
	if (ret)
		return ret;

	rows->selected = row;

	return 0;
}

/* A register, or a decoder without an enable, keeps its row, and only /OE keeps that dark. */
void stp16_rows_deselect(struct stp16_rows *rows)
{
	if (!rows)
		return;

	rows->selected = STP16_NO_ROW;
	stp16_rows_turn_all_off(rows);
}

/**
 * stp16_rows_merge() - make the bytes for a chain that has a row register
 * @rows: the rows
 * @row: the row to select, or STP16_NO_ROW
 * @pattern: the columns
 * @len: the bytes in @pattern
 * @merged: gets those and the register's, in the order of the wire
 */
void stp16_rows_merge(const struct stp16_rows *rows, int row, const u8 *pattern, size_t len,
		      u8 *merged)
{
	/* What is sent first ends up farthest from the host. */
	u8 *stages = rows->register_first ? merged + len : merged;

	memcpy(rows->register_first ? merged : merged + rows->register_len, pattern, len);
	memset(stages, rows->register_low ? 0xff : 0, rows->register_len);
	if (row != STP16_NO_ROW)
		stp16_pattern_assign(stages, rows->register_len, row, !rows->register_low);
}
