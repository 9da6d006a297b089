// SPDX-License-Identifier: GPL-2.0
/*
 * VCOM as a regulator, for a panel's driver. The regulator core knows no negative
 * voltage, so this one's is VCOM's magnitude. A selector counts codes from the
 * least that the panel tolerates.
 */

#include <linux/device.h>
#include <linux/err.h>
#include <linux/i2c.h>
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>
#include <linux/regulator/of_regulator.h>

#include "stvm100-chip.h"
#include "stvm100-circuit.h"
#include "stvm100-regulator.h"

/**
 * struct stvm100_regulator - VCOM
 * @desc: its description for the regulator core
 * @chip: the chip that sets it
 * @circuit: its voltage at each code
 * @enabled: a consumer wants it; the core's lock guards this
 */
struct stvm100_regulator {
	struct regulator_desc desc;
	struct stvm100_chip *chip;
	const struct stvm100_circuit *circuit;
	bool enabled;
};

static int stvm100_magnitude(const struct stvm100_regulator *vcom, int code)
{
	s64 microvolt = stvm100_circuit_microvolt(vcom->circuit, code);

	return min_t(s64, abs(microvolt), INT_MAX);
}

static int stvm100_list_voltage(struct regulator_dev *rdev, unsigned int selector)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	return stvm100_magnitude(vcom, vcom->chip->least + selector);
}

static int stvm100_set_voltage_sel(struct regulator_dev *rdev, unsigned int selector)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	return stvm100_chip_set_code(vcom->chip, vcom->chip->least + selector);
}

/* Not by selector, as the EEPROM may hold a code that has none. */
static int stvm100_get_voltage(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);
	int code;

	code = stvm100_chip_get_code(vcom->chip);
	if (code < 0)
		return code;

	return stvm100_magnitude(vcom, code);
}

/*
 * The chip has no switch: VCOM comes and goes with AVDD, which the core switches as
 * its supply. Without a state of its own VCOM would count as on from the start, and
 * the core would power the panel for an exclusive consumer that has not asked.
 */
static int stvm100_enable(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	vcom->enabled = true;

	return 0;
}

static int stvm100_disable(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	vcom->enabled = false;

	return 0;
}

static int stvm100_is_enabled(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	return vcom->enabled;
}

static const struct regulator_ops stvm100_regulator_ops = {
	.list_voltage = stvm100_list_voltage,
	.map_voltage = regulator_map_voltage_iterate,
	.set_voltage_sel = stvm100_set_voltage_sel,
	.get_voltage = stvm100_get_voltage,
	.enable = stvm100_enable,
	.disable = stvm100_disable,
	.is_enabled = stvm100_is_enabled,
};

static int stvm100_check_circuit(struct device *dev, const struct stvm100_regulator *vcom)
{
	s64 first, last;

	if (!vcom->circuit->step_pv)
		return dev_err_probe(dev, -EINVAL,
				     "regulator needs a scale: give st,vcom-range-microvolt, or the resistors and avdd-supply\n");

	first = stvm100_circuit_microvolt(vcom->circuit, vcom->chip->least);
	last = stvm100_circuit_microvolt(vcom->circuit, vcom->chip->greatest);
	if (min(first, last) < 0 && max(first, last) > 0)
		return dev_err_probe(dev, -EINVAL,
				     "regulator needs VCOM on one side of 0 V, but st,raw-range spans %lld to %lld uV\n",
				     first, last);

	return 0;
}

/*
 * A board's limits seldom fall on a code, and the core may ask for exactly one of
 * them. So move them inwards onto codes. Limits with no code between them, such as
 * the one voltage that is printed on a panel, get the nearest.
 */
static int stvm100_fit_limits(struct device *dev, const struct stvm100_regulator *vcom,
			      struct regulation_constraints *limits)
{
	int first = stvm100_magnitude(vcom, vcom->chip->least);
	int last = stvm100_magnitude(vcom, vcom->chip->greatest);
	int low = INT_MAX, high = 0, code;

	if (!limits->min_uV && !limits->max_uV)
		return 0;

	if (limits->min_uV <= 0 || limits->min_uV > limits->max_uV ||
	    limits->min_uV > max(first, last) || limits->max_uV < min(first, last))
		return dev_err_probe(dev, -EINVAL,
				     "regulator-min-microvolt %d to regulator-max-microvolt %d must meet VCOM's magnitude, %d to %d\n",
				     limits->min_uV, limits->max_uV, min(first, last),
				     max(first, last));

	for (code = vcom->chip->least; code <= vcom->chip->greatest; code++) {
		int microvolt = stvm100_magnitude(vcom, code);

		if (microvolt >= limits->min_uV)
			low = min(low, microvolt);
		if (microvolt <= limits->max_uV)
			high = max(high, microvolt);
	}

	/* The core takes a limit of 0 for none. */
	if (low > high && (!high || low - limits->max_uV <= limits->min_uV - high))
		high = low;

	limits->min_uV = min(low, high);
	limits->max_uV = high;

	return 0;
}

/* @node is the firmware's "regulator" child. @chip and @circuit last as long as the binding. */
int stvm100_regulator_register(struct stvm100_chip *chip, const struct stvm100_circuit *circuit,
			       struct fwnode_handle *node)
{
	struct device *dev = &chip->client->dev;
	const struct regulator_init_data *given;
	struct regulator_init_data init_data = { };
	struct regulator_config config = {
		.dev = dev,
		.init_data = &init_data,
		.of_node = to_of_node(node),
	};
	struct stvm100_regulator *vcom;
	struct regulator_dev *rdev;
	int ret;

	vcom = devm_kzalloc(dev, sizeof(*vcom), GFP_KERNEL);
	if (!vcom)
		return -ENOMEM;

	vcom->chip = chip;
	vcom->circuit = circuit;
	vcom->desc = (struct regulator_desc) {
		.name = "vcom",
		.supply_name = chip->avdd ? "avdd" : NULL,
		.type = REGULATOR_VOLTAGE,
		.owner = THIS_MODULE,
		.ops = &stvm100_regulator_ops,
		.n_voltages = chip->greatest - chip->least + 1,
	};
	config.driver_data = vcom;

	ret = stvm100_check_circuit(dev, vcom);
	if (ret)
		return ret;

	/* The core reads constraints from a device tree alone. Other boards give platform data. */
	given = dev_get_platdata(dev);
	if (config.of_node) {
		given = of_get_regulator_init_data(dev, config.of_node, &vcom->desc);
		if (!given)
			return dev_err_probe(dev, -EINVAL, "cannot read %pfw\n", node);
	}
	if (given)
		init_data = *given;

	ret = stvm100_fit_limits(dev, vcom, &init_data.constraints);
	if (ret)
		return ret;

	/* Applying the limits at once would need a chip to be there. */
	if (chip->removable)
		init_data.constraints.apply_uV = false;

	rdev = devm_regulator_register(dev, &vcom->desc, &config);
	if (IS_ERR(rdev))
		return dev_err_probe(dev, PTR_ERR(rdev), "cannot register the regulator\n");

	return 0;
}
