// SPDX-License-Identifier: GPL-2.0
/* The properties of a chain's own node, other than its pins. */

#include <linux/array_size.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/of.h>
#include <linux/property.h>

#include "chain.h"
#include "config.h"
#include "property.h"
#include "rext.h"
#include "wire.h"

#define STP16_DEFAULT_HZ	250
#define STP16_DEFAULT_CPU	25

static const char * const stp16_chain_properties[] = {
	"#daisy-chained-devices", "#gpio-cells", "clk-gpios", "compatible", "gpio-controller",
	"gpio-line-names", "gpio-reserved-ranges", "label", "le-gpios", "oe-gpios", "pinctrl-*",
	"power-domain*", "pwm-names", "pwms", "row-address-gpios", "row-gpios", "sdi-gpios",
	"sdo-gpios", "spi-*",
	"st,chain-length", "st,cie1931", "st,fault-detect-interval-ms", "st,fault-detect-max-on",
	"st,fault-ignore", "st,global-brightness", "st,max-cpu-percent", "st,refresh-hz",
	"st,rext-ohms", "st,row-blank-ns", "st,rows", "vdd-supply", "vled-supply", NULL
};

int stp16_read_length(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	const char *name = "st,chain-length";
	u32 chips = 1;
	int ret;

	if (!device_property_present(dev, name))
		name = "#daisy-chained-devices";

	ret = stp16_read_u32(dev, dev_fwnode(dev), name, 1,
			     STP16_MAX_OUTPUTS / chain->chip->outputs, &chips);
	if (ret)
		return ret;

	chain->columns = chips * chain->chip->outputs;

	return 0;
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

/* Reads the label, and the starting values of the chain's files. */
int stp16_read_settings(struct stp16_chain *chain, u32 settings[STP16_SETTINGS])
{
	struct device *dev = chain->dev;
	const struct fwnode_handle *node = dev_fwnode(dev);
	int ret;

	chain->label = chain->chip->name;
	settings[STP16_SET_CURVE] = device_property_read_bool(dev, "st,cie1931") ?
				    STP16_CURVE_CIE1931 : STP16_CURVE_LINEAR;
	settings[STP16_SET_GLOBAL] = STP16_FULL;
	settings[STP16_SET_HZ] = STP16_DEFAULT_HZ;
	settings[STP16_SET_CPU_PERCENT] = STP16_DEFAULT_CPU;

	ret = stp16_read_name(dev, node, "label", &chain->label);
	if (ret)
		return ret;

	ret = stp16_read_u32(dev, node, "st,global-brightness", 0, STP16_FULL,
			     &settings[STP16_SET_GLOBAL]);
	if (ret)
		return ret;

	ret = stp16_read_u32(dev, node, "st,refresh-hz", STP16_MIN_HZ, STP16_MAX_HZ,
			     &settings[STP16_SET_HZ]);
	if (ret)
		return ret;

	return stp16_read_u32(dev, node, "st,max-cpu-percent", STP16_MIN_CPU_PERCENT,
			      STP16_MAX_CPU_PERCENT, &settings[STP16_SET_CPU_PERCENT]);
}

static void stp16_warn_unused_pins(struct stp16_chain *chain)
{
	static const char * const pins[] = { "clk", "le", "oe", "sdi", "sdo" };
	const struct stp16_wire *wire = chain->wire;
	struct device *dev = chain->dev;
	const struct fwnode_handle *node = dev_fwnode(dev);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(pins); i++)
		if (gpiod_count(dev, pins[i]) > 1)
			dev_warn(dev, "%pfwP: %s-gpios is ignored after its first line\n", node,
				 pins[i]);

	if (!wire->bus->hz)
		stp16_warn_ignored(dev, node, "spi-max-frequency", "the chain is on GPIOs");

	/* With GPIO lines and no oe-gpios, it is the PWM that keeps /OE asserted. */
	if (!wire->wiring.pwm && device_property_present(dev, "oe-gpios"))
		stp16_warn_ignored(dev, node, "pwms", wire->lines ?
				   "GPIO lines need /OE asserted" : "rows need /OE as a GPIO");
	else if (of_count_phandle_with_args(dev_of_node(dev), "pwms", "#pwm-cells") > 1)
		dev_warn(dev, "%pfwP: pwms is ignored after its first PWM\n", node);
}

/* Names each property of the chain's node that has no effect. */
void stp16_warn_unused(struct stp16_chain *chain)
{
	static const char * const of_lines[] = {
		"#gpio-cells", "gpio-line-names", "gpio-reserved-ranges",
	};
	static const char * const of_detection[] = {
		"st,fault-detect-interval-ms", "st,fault-detect-max-on", "st,fault-ignore",
	};
	const struct stp16_wire *wire = chain->wire;
	struct device *dev = chain->dev;
	const struct fwnode_handle *node = dev_fwnode(dev);
	unsigned int i;

	stp16_warn_unknown(dev, node, stp16_chain_properties);
	stp16_warn_unused_pins(chain);

	for (i = 0; i < ARRAY_SIZE(of_lines) && !wire->lines; i++)
		stp16_warn_ignored(dev, node, of_lines[i], "it needs gpio-controller");

	for (i = 0; i < ARRAY_SIZE(of_detection) && !chain->faults; i++)
		stp16_warn_ignored(dev, node, of_detection[i], "there is no fault detection");

	if (!wire->rows.addressed)
		stp16_warn_ignored(dev, node, "st,rows", "it needs row-address-gpios");
	if (chain->rows == 1)
		stp16_warn_ignored(dev, node, "st,row-blank-ns", "the chain has no rows");
	if (device_property_present(dev, "st,chain-length"))
		stp16_warn_ignored(dev, node, "#daisy-chained-devices",
				   "st,chain-length comes first");
}
