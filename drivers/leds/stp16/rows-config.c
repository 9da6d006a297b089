// SPDX-License-Identifier: GPL-2.0
/* Reading how a matrix's rows are wired, and refusing what could leave one lit. */

#include <linux/array_size.h>
#include <linux/bits.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/property.h>

#include "chain.h"
#include "rows.h"

#define STP16_MAX_ADDRESS_BITS	5
#define STP16_ROW_BLANK_NS	2000
#define STP16_MAX_ROW_BLANK_NS	100000

/**
 * struct stp16_row_kind - one way to wire rows
 * @property: the property that chooses it
 * @read: reads its properties and takes its pins, with no row asserted
 */
struct stp16_row_kind {
	const char *property;
	int (*read)(struct stp16_rows *rows, const struct stp16_wire *wire);
};

static struct gpio_descs *stp16_get_lines(struct device *dev, const char *name, unsigned int least,
					  unsigned int most)
{
	struct gpio_descs *lines = devm_gpiod_get_array(dev, name, GPIOD_OUT_LOW);

	if (IS_ERR(lines))
		return ERR_PTR(dev_err_probe(dev, PTR_ERR(lines), "cannot get %s-gpios\n", name));

	for (unsigned int i = 0; i < lines->ndescs; i++)
		if (gpiod_cansleep(lines->desc[i]))
			return ERR_PTR(dev_err_probe(dev, -EINVAL,
				"%s-gpios: line %u sleeps, as on an expander, and must not\n",
				name, i));

	if (lines->ndescs < least || lines->ndescs > most)
		return ERR_PTR(dev_err_probe(dev, -EINVAL,
					     "%s-gpios has %u lines, must have %u to %u\n",
					     name, lines->ndescs, least, most));

	return lines;
}

static int stp16_read_lines(struct stp16_rows *rows, const struct stp16_wire *wire)
{
	rows->lines = stp16_get_lines(wire->dev, "row", 2, STP16_MAX_ROWS);
	if (IS_ERR(rows->lines))
		return PTR_ERR(rows->lines);

	rows->count = rows->lines->ndescs;

	return 0;
}

static int stp16_read_decoder(struct stp16_rows *rows, const struct stp16_wire *wire)
{
	struct device *dev = wire->dev;
	struct gpio_descs *enable;

	/* This comes first, so that the decoder is off while its address lines are taken. */
	if (device_property_present(dev, "row-enable-gpios")) {
		enable = stp16_get_lines(dev, "row-enable", 1, 1);
		if (IS_ERR(enable))
			return PTR_ERR(enable);

		rows->enable = enable->desc[0];
	} else if (rows->gates) {
		return dev_err_probe(dev, -EINVAL,
				     "row-address-gpios needs oe-gpios or row-enable-gpios\n");
	}

	rows->address = stp16_get_lines(dev, "row-address", 1, STP16_MAX_ADDRESS_BITS);
	if (IS_ERR(rows->address))
		return PTR_ERR(rows->address);

	rows->count = BIT(rows->address->ndescs);

	return stp16_read_u32(dev, dev_fwnode(dev), "st,rows", 2, rows->count, &rows->count);
}

static int stp16_read_register(struct stp16_rows *rows, const struct stp16_wire *wire)
{
	const char *name = "st,row-register-bits";
	struct device *dev = wire->dev;
	u32 bits = 0;
	int ret;

	if (rows->gates)
		return dev_err_probe(dev, -EINVAL, "%s needs oe-gpios\n", name);

	/* A chip select also latches a transfer that broke off, which could light several rows. */
	if (!wire->le)
		return dev_err_probe(dev, -EINVAL, "%s needs le-gpios\n", name);

	ret = stp16_read_u32(dev, dev_fwnode(dev), name, 0, U32_MAX, &bits);
	if (ret)
		return ret;

	if (!bits || bits % 8 || bits > STP16_MAX_ROWS)
		return dev_err_probe(dev, -EINVAL, "%s is %u, must be 8, 16, 24 or 32\n", name,
				     bits);

	rows->register_len = bits / 8;
	rows->register_first = device_property_read_bool(dev, "st,row-register-first");
	rows->register_low = device_property_read_bool(dev, "st,row-register-active-low");
	rows->count = bits;

	return stp16_read_u32(dev, dev_fwnode(dev), "st,rows", 2, bits, &rows->count);
}

static const struct stp16_row_kind stp16_row_kinds[] = {
	{ "row-gpios", stp16_read_lines },
	{ "row-address-gpios", stp16_read_decoder },
	{ "st,row-register-bits", stp16_read_register },
};

/* The first kind from @kind on that the chain's node has, or NULL */
static const struct stp16_row_kind *stp16_find_kind(struct device *dev,
						    const struct stp16_row_kind *kind)
{
	for (; kind < stp16_row_kinds + ARRAY_SIZE(stp16_row_kinds); kind++)
		if (device_property_present(dev, kind->property))
			return kind;

	return NULL;
}

/* The name of the property that makes a chain a matrix, or NULL */
const char *stp16_rows_property(struct device *dev)
{
	const struct stp16_row_kind *kind = stp16_find_kind(dev, stp16_row_kinds);

	return kind ? kind->property : NULL;
}

static int stp16_read_rows(struct stp16_rows *rows, const struct stp16_row_kind *kind,
			   const struct stp16_wire *wire, unsigned int columns)
{
	struct device *dev = wire->dev;
	const struct stp16_row_kind *other = stp16_find_kind(dev, kind + 1);
	const char *name = kind->property;
	int ret;

	if (other)
		return dev_err_probe(dev, -EINVAL, "give %s or %s, not both\n", name,
				     other->property);

	if (device_property_present(dev, "gpio-controller"))
		return dev_err_probe(dev, -EINVAL,
				     "%s cannot go with gpio-controller, which keeps /OE on\n",
				     name);

	if (wire->oe ? gpiod_cansleep(wire->oe) : device_property_present(dev, "pwms"))
		return dev_err_probe(dev, -EINVAL,
				     "%s needs oe-gpios, on a pin that does not sleep\n", name);

	rows->gates = !wire->oe;
	rows->selected = STP16_NO_ROW;
	rows->blank_ns = STP16_ROW_BLANK_NS;

	ret = kind->read(rows, wire);
	if (ret)
		return ret;

	if (rows->count * columns > STP16_MAX_OUTPUTS)
		return dev_err_probe(dev, -EINVAL,
				     "%s: %u rows of %u make %u pixels, must be at most %d\n",
				     name, rows->count, columns, rows->count * columns,
				     STP16_MAX_OUTPUTS);

	return stp16_read_u32(dev, dev_fwnode(dev), "st,row-blank-ns", 0, STP16_MAX_ROW_BLANK_NS,
			      &rows->blank_ns);
}

/**
 * stp16_rows_get() - take a chain's rows, with none of their lines asserted
 * @wire: the chain's wire, which has taken LE and /OE
 * @columns: the outputs of its chips
 *
 * Return: the rows, NULL for a plain chain, or an error pointer.
 */
struct stp16_rows *stp16_rows_get(const struct stp16_wire *wire, unsigned int columns)
{
	const struct stp16_row_kind *kind = stp16_find_kind(wire->dev, stp16_row_kinds);
	struct stp16_rows *rows;
	int ret;

	if (!kind)
		return NULL;

	rows = devm_kzalloc(wire->dev, sizeof(*rows), GFP_KERNEL);
	if (!rows)
		return ERR_PTR(-ENOMEM);

	ret = stp16_read_rows(rows, kind, wire, columns);

	return ret ? ERR_PTR(ret) : rows;
}
