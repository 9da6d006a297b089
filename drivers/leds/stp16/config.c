// SPDX-License-Identifier: GPL-2.0
/* The properties of a chain's own node, other than its pins. */

#include <linux/array_size.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/property.h>

#include "chain.h"
#include "faults/faults.h"
#include "rext.h"

#define STP16_NO_REGISTER	"it needs st,row-register-bits"

int stp16_read_geometry(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	const char *name = "st,chain-length";
	struct stp16_rows *rows;
	u32 chips = 1;
	int ret;

	if (!device_property_present(dev, name))
		name = "#daisy-chained-devices";

	ret = stp16_read_u32(dev, dev_fwnode(dev), name, 1,
			     STP16_MAX_OUTPUTS / chain->chip->outputs, &chips);
	if (ret)
		return ret;

	chain->columns = chips * chain->chip->outputs;
	rows = stp16_rows_get(&chain->wire, chain->columns);
	if (IS_ERR(rows))
		return PTR_ERR(rows);

	chain->rows = rows ? rows->count : 1;
	chain->outputs = chain->rows * chain->columns;

	return stp16_wire_set_geometry(&chain->wire, chain->columns, rows);
}

int stp16_read_currents(struct stp16_chain *chain)
{
	const struct stp16_rating *rating = chain->chip->rating;
	unsigned int chips = chain->columns / chain->chip->outputs;
	struct device *dev = chain->dev;
	bool warned = false;
	int count, i, ret;
	u32 ohms, ua;

	if (!device_property_present(dev, "st,rext-ohms"))
		return 0;

	count = device_property_count_u32(dev, "st,rext-ohms");
	if (count != 1 && count != chips)
		return dev_err_probe(dev, -EINVAL,
				     "st,rext-ohms has %d values, must have 1 or %u\n",
				     max(count, 0), chips);

	if (!rating) {
		dev_warn(dev, "st,rext-ohms is unused: the %s's currents are not known\n",
			 chain->chip->name);
		return 0;
	}

	chain->microamp = devm_kcalloc(dev, count, sizeof(*chain->microamp), GFP_KERNEL);
	if (!chain->microamp)
		return -ENOMEM;

	ret = device_property_read_u32_array(dev, "st,rext-ohms", chain->microamp, count);
	if (ret)
		return dev_err_probe(dev, ret, "cannot read st,rext-ohms\n");

	for (i = 0; i < count; i++) {
		ohms = chain->microamp[i];
		if (!ohms)
			return dev_err_probe(dev, -EINVAL, "st,rext-ohms must not be 0\n");

		ua = stp16_rext_microamp(rating, ohms);
		if (!warned && (ua < rating->min_microamp || ua > rating->max_microamp)) {
			dev_warn(dev, "st,rext-ohms %u gives %u uA, outside the rated %u to %u\n",
				 ohms, ua, rating->min_microamp, rating->max_microamp);
			warned = true;
		}
		chain->microamp[i] = ua;
	}
	chain->num_microamp = count;

	return 0;
}

/* Names each property of the chain's node that the driver knows, and that has no effect. */
void stp16_warn_unused(struct stp16_chain *chain)
{
	static const char * const pins[] = { "clk", "le", "oe", "sdi", "sdo" };
	const struct stp16_rows *rows = chain->wire.rows;
	struct device *dev = chain->dev;
	const struct fwnode_handle *node = dev_fwnode(dev);

	for (unsigned int i = 0; i < ARRAY_SIZE(pins); i++)
		if (gpiod_count(dev, pins[i]) > 1)
			dev_warn(dev, "%pfwP: %s-gpios is ignored after its first line\n", node,
				 pins[i]);

	if (!chain->wire.bus->hz)
		stp16_warn_ignored(dev, node, "spi-max-frequency", "the chain is on GPIOs");

	if (device_property_present(dev, "st,chain-length"))
		stp16_warn_ignored(dev, node, "#daisy-chained-devices",
				   "st,chain-length comes first");

	if (!chain->wire.lines) {
		stp16_warn_ignored(dev, node, "#gpio-cells", "it needs gpio-controller");
		stp16_warn_ignored(dev, node, "gpio-line-names", "it needs gpio-controller");
		stp16_warn_ignored(dev, node, "gpio-reserved-ranges", "it needs gpio-controller");
	}

	if (!rows || rows->lines)
		stp16_warn_ignored(dev, node, "st,rows",
				   "it needs row-address-gpios or st,row-register-bits");
	if (!rows || !rows->address)
		stp16_warn_ignored(dev, node, "row-enable-gpios", "it needs row-address-gpios");
	if (!rows || !rows->register_len) {
		stp16_warn_ignored(dev, node, "st,row-register-first", STP16_NO_REGISTER);
		stp16_warn_ignored(dev, node, "st,row-register-active-low", STP16_NO_REGISTER);
	}
	if (!rows)
		stp16_warn_ignored(dev, node, "st,row-blank-ns", "the chain has no rows");

	if (!chain->faults) {
		stp16_warn_ignored(dev, node, "st,fault-detect-max-on", STP16_NO_FAULTS);
		stp16_warn_ignored(dev, node, "st,fault-ignore", STP16_NO_FAULTS);
	}
}
