/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_ROWS_H
#define _LEDS_STP16_ROWS_H

#include <linux/types.h>

#define STP16_MAX_ROWS		32
#define STP16_NO_ROW		(-1)

struct device;
struct gpio_desc;
struct gpio_descs;

/**
 * struct stp16_rows - how a matrix selects a row; none of its pins sleeps
 * @count: the number of rows
 * @blank_ns: the longest that a row's switch takes to turn off
 * @lines: a line for each row, or NULL
 * @address: the lines that give a decoder the row's number, or NULL
 * @enable: the line that enables that decoder, or NULL
 * @register_len: the bytes of a register in the chain that has a stage for each row, or 0
 * @register_first: that is between the host and the columns' chips
 * @register_low: a 0 in it selects a row
 * @gates: there is no /OE, so it is a row's line, or @enable, that starts and ends the light
 * @selected: the selected row; STP16_NO_ROW if there is none, or if the pins are not known
 */
struct stp16_rows {
	u32 count;
	u32 blank_ns;
	struct gpio_descs *lines;
	struct gpio_descs *address;
	struct gpio_desc *enable;
	size_t register_len;
	bool register_first;
	bool register_low;
	bool gates;

	int selected;
};

/* A plain chain has no @rows, and its one row is always selected. */
static inline bool stp16_rows_is_selected(const struct stp16_rows *rows, unsigned int row)
{
	return !rows || rows->selected == row;
}

/* rows.c; these work in any context */
struct gpio_desc *stp16_rows_line(const struct stp16_rows *rows, int row);
int stp16_rows_select(struct stp16_rows *rows, unsigned int row);
void stp16_rows_deselect(struct stp16_rows *rows);
void stp16_rows_merge(const struct stp16_rows *rows, int row, const u8 *pattern, size_t len,
		      u8 *merged);

/* rows-config.c */
struct stp16_wire;

const char *stp16_rows_property(struct device *dev);
struct stp16_rows *stp16_rows_get(const struct stp16_wire *wire, unsigned int columns);

#endif
