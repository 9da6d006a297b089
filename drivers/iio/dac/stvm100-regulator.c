// SPDX-License-Identifier: GPL-2.0
/*
 * VCOM as a regulator, for a panel's driver. The regulator core knows no negative
 * voltage, so this one's is VCOM's magnitude. A selector counts codes from the
 * least of the range.
 */

#include <linux/cleanup.h>
#include <linux/dev_printk.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>
#include <linux/regulator/of_regulator.h>
#include <linux/types.h>

#include "stvm100-chip.h"
#include "stvm100-circuit.h"
#include "stvm100-regulator.h"

/**
 * struct stvm100_regulator - VCOM
 * @desc: its description for the regulator core
 * @config: the rest of what the core is told
 * @init_data: the constraints in that
 * @registered: the core has finished registering it
 * @chip: the chip that sets it
 * @circuit: its voltage at each code
 * @requested_code: the code that consumers last asked for, or -1
 * @enabled: a consumer wants it
 *
 * The regulator core's lock guards @requested_code and @enabled.
 */
struct stvm100_regulator {
	struct regulator_desc desc;
	struct regulator_config config;
	struct regulator_init_data init_data;
	bool registered;
	struct stvm100_chip *chip;
	const struct stvm100_circuit *circuit;
	int requested_code;
	bool enabled;
};

static int stvm100_magnitude_uv(const struct stvm100_regulator *vcom, int code)
{
	s64 microvolt = stvm100_circuit_microvolt(vcom->circuit, code);

	return min_t(s64, abs(microvolt), INT_MAX);
}

static int stvm100_list_voltage(struct regulator_dev *rdev, unsigned int selector)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);

	return stvm100_magnitude_uv(vcom, vcom->chip->min_code + selector);
}

static int stvm100_set_voltage_sel(struct regulator_dev *rdev, unsigned int selector)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);
	int code = vcom->chip->min_code + selector;
	int ret;

	ret = stvm100_chip_set_code(vcom->chip, code);
	if (ret)
		return ret;

	vcom->requested_code = code;

	return 0;
}

/* Not by selector, as the EEPROM may hold a code that has none. */
static int stvm100_get_voltage(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);
	int code;

	code = stvm100_chip_get_code(vcom->chip);
	if (code < 0)
		return code;

	return stvm100_magnitude_uv(vcom, code);
}

/*
 * The chip has no switch: VCOM comes and goes with AVDD, which the core switches as
 * its supply. Without a state of its own VCOM would count as on from the start, and
 * the core would power the panel for an exclusive consumer that has not asked.
 */
static int stvm100_enable(struct regulator_dev *rdev)
{
	struct stvm100_regulator *vcom = rdev_get_drvdata(rdev);
	int ret = 0;

	/*
	 * The chip may have lost power, and the core does not pass on a repeated request.
	 * While the core turns a regulator on that is always on, probe has just set the chip.
	 */
	if (vcom->requested_code >= 0)
		ret = stvm100_chip_set_if_lost(vcom->chip, vcom->requested_code);
	else if (READ_ONCE(vcom->registered))
		ret = stvm100_chip_move_inside(vcom->chip);
	if (ret)
		return ret;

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

	first = stvm100_circuit_microvolt(vcom->circuit, vcom->chip->min_code);
	last = stvm100_circuit_microvolt(vcom->circuit, vcom->chip->max_code);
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
	int first = stvm100_magnitude_uv(vcom, vcom->chip->min_code);
	int last = stvm100_magnitude_uv(vcom, vcom->chip->max_code);
	int low = INT_MAX, high = 0;

	if (limits->min_uV <= 0 || limits->min_uV > limits->max_uV ||
	    limits->min_uV > max(first, last) || limits->max_uV < min(first, last))
		return dev_err_probe(dev, -EINVAL,
				     "regulator-min-microvolt %d to regulator-max-microvolt %d must meet VCOM's magnitude, %d to %d\n",
				     limits->min_uV, limits->max_uV, min(first, last),
				     max(first, last));

	for (int code = vcom->chip->min_code; code <= vcom->chip->max_code; code++) {
		int microvolt = stvm100_magnitude_uv(vcom, code);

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

/* Makes @limits, which lie on codes, bind every writer and not only the regulator's consumers. */
static void stvm100_narrow_range(const struct stvm100_regulator *vcom,
				 const struct regulation_constraints *limits)
{
	struct stvm100_chip *chip = vcom->chip;
	int least = chip->max_code, greatest = chip->min_code;

	for (int code = chip->min_code; code <= chip->max_code; code++) {
		int microvolt = stvm100_magnitude_uv(vcom, code);

		if (microvolt >= limits->min_uV && microvolt <= limits->max_uV) {
			least = min(least, code);
			greatest = max(greatest, code);
		}
	}

	/* A store first moves the DAC by one code. If the limits leave none, st,raw-range must. */
	chip->max_trial_code = max(greatest, chip->min_code + 1);
	chip->min_code = least;
	chip->max_code = greatest;
}

static int stvm100_read_constraints(struct device *dev, struct stvm100_regulator *vcom,
				    struct fwnode_handle *node)
{
	struct regulation_constraints *limits = &vcom->init_data.constraints;
	const struct regulator_init_data *given = dev_get_platdata(dev);
	int ret;

	/* Only a device tree has constraints. Other boards give them as platform data. */
	if (is_of_node(node)) {
		given = of_get_regulator_init_data(dev, to_of_node(node), &vcom->desc);
		if (!given)
			return dev_err_probe(dev, -EINVAL, "cannot read %pfw\n", node);
	}
	if (given)
		vcom->init_data = *given;

	/* Probe applies the range itself. The core would fail if a removable chip is absent. */
	limits->apply_uV = false;
	if (!limits->min_uV && !limits->max_uV)
		return 0;

	ret = stvm100_fit_limits(dev, vcom, limits);
	if (ret)
		return ret;

	stvm100_narrow_range(vcom, limits);

	return 0;
}

/**
 * stvm100_regulator_prepare() - read the regulator's node, whose limits narrow the chip's range
 * @dev: the device
 * @chip: its chip
 * @circuit: VCOM at each code
 *
 * Return: the regulator, NULL if @dev has no child named "regulator", or an error pointer.
 */
struct stvm100_regulator *stvm100_regulator_prepare(struct device *dev, struct stvm100_chip *chip,
						    const struct stvm100_circuit *circuit)
{
	struct stvm100_regulator *vcom;
	int ret;

	struct fwnode_handle *node __free(fwnode_handle) =
		device_get_named_child_node(dev, "regulator");
	if (!node)
		return NULL;

	vcom = devm_kzalloc(dev, sizeof(*vcom), GFP_KERNEL);
	if (!vcom)
		return ERR_PTR(-ENOMEM);

	vcom->chip = chip;
	vcom->circuit = circuit;
	vcom->requested_code = -1;
	vcom->desc = (struct regulator_desc) {
		.name = "vcom",
		.supply_name = "avdd",
		.type = REGULATOR_VOLTAGE,
		.owner = THIS_MODULE,
		.ops = &stvm100_regulator_ops,
	};
	vcom->config = (struct regulator_config) {
		.dev = dev,
		.driver_data = vcom,
		.of_node = to_of_node(node),
		.init_data = &vcom->init_data,
	};

	ret = stvm100_check_circuit(dev, vcom);
	if (ret)
		return ERR_PTR(ret);

	ret = stvm100_read_constraints(dev, vcom, node);
	if (ret)
		return ERR_PTR(ret);

	vcom->desc.n_voltages = chip->max_code - chip->min_code + 1;

	return vcom;
}

/* This may switch AVDD on. It does nothing if @vcom is NULL. */
int stvm100_regulator_register(struct stvm100_regulator *vcom)
{
	struct regulator_dev *rdev;

	if (!vcom)
		return 0;

	rdev = devm_regulator_register(vcom->config.dev, &vcom->desc, &vcom->config);
	if (IS_ERR(rdev))
		return dev_err_probe(vcom->config.dev, PTR_ERR(rdev),
				     "cannot register the regulator\n");

	WRITE_ONCE(vcom->registered, true);

	return 0;
}
