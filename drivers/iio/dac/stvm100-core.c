// SPDX-License-Identifier: GPL-2.0
/*
 * ST STVM100 VCOM calibrator: a 7-bit current-sink DAC with one byte of EEPROM.
 *
 * This file reads the board's description, and offers the chip as an IIO device.
 */

#include <linux/array_size.h>
#include <linux/bits.h>
#include <linux/dev_printk.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/kstrtox.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/types.h>

#include <linux/iio/iio.h>
#include <linux/iio/sysfs.h>

#include "stvm100-chip.h"
#include "stvm100-circuit.h"
#include "stvm100-regulator.h"

/* The datasheet's operating conditions */
#define STVM100_VDD_MIN_UV		2250000
#define STVM100_VDD_MAX_UV		3600000
#define STVM100_AVDD_MIN_UV		4500000
#define STVM100_AVDD_MAX_UV		20000000
#define STVM100_LOW_VDD_UV		2600000
#define STVM100_LOW_VDD_AVDD_MAX_UV	13000000
#define STVM100_OUT_HEADROOM_UV		500000
#define STVM100_OUT_MAX_UV		13000000

/**
 * struct stvm100 - one calibrator
 * @chip: the chip
 * @circuit: the voltage that each code gives
 * @available: the least code, the step and the greatest code, as IIO wants them
 */
struct stvm100 {
	struct stvm100_chip chip;
	struct stvm100_circuit circuit;
	int available[3];
};

static ssize_t store_eeprom_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t len)
{
	struct stvm100 *st = iio_priv(dev_to_iio_dev(dev));
	char word[16];
	u8 store;
	int ret;

	/* libiio counts the string's final NUL in @len. */
	ret = strscpy(word, buf, sizeof(word));
	if (ret < 0 || ret + 1 < len)
		return -EINVAL;

	/* kstrtobool() reads one character, so "100" or "timer" would overwrite the calibration. */
	if (kstrtou8(strim(word), 10, &store) || store > 1)
		return -EINVAL;

	if (store) {
		ret = stvm100_chip_store(&st->chip);
		if (ret)
			return ret;
	}

	return len;
}
static IIO_DEVICE_ATTR_WO(store_eeprom, 0);

static struct attribute *stvm100_attrs[] = {
	&iio_dev_attr_store_eeprom.dev_attr.attr,
	NULL
};

static const struct attribute_group stvm100_group = {
	.attrs = stvm100_attrs,
};

static int stvm100_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			    int *val, int *val2, long mask)
{
	struct stvm100 *st = iio_priv(indio_dev);
	int code;

	if (mask == IIO_CHAN_INFO_RAW) {
		code = stvm100_chip_get_code(&st->chip);
		if (code < 0)
			return code;

		*val = code;
		return IIO_VAL_INT;
	}

	/* Another driver may ask for what the channel does not offer. */
	if (!st->circuit.step_pv)
		return -EINVAL;

	switch (mask) {
	case IIO_CHAN_INFO_SCALE:
		stvm100_circuit_scale(&st->circuit, val, val2);
		return IIO_VAL_INT_PLUS_NANO;
	case IIO_CHAN_INFO_OFFSET:
		stvm100_circuit_offset(&st->circuit, val, val2);
		return IIO_VAL_INT_PLUS_NANO;
	default:
		return -EINVAL;
	}
}

static int stvm100_read_avail(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      const int **vals, int *type, int *length, long mask)
{
	struct stvm100 *st = iio_priv(indio_dev);

	if (mask != IIO_CHAN_INFO_RAW)
		return -EINVAL;

	*vals = st->available;
	*type = IIO_VAL_INT;
	*length = ARRAY_SIZE(st->available);

	return IIO_AVAIL_RANGE;
}

static int stvm100_write_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			     int val, int val2, long mask)
{
	struct stvm100 *st = iio_priv(indio_dev);

	if (mask != IIO_CHAN_INFO_RAW)
		return -EINVAL;

	return stvm100_chip_set_code(&st->chip, val);
}

/* The default parser takes an empty line for 0, and lets big numbers wrap. */
static int stvm100_write_raw_get_fmt(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				     long mask)
{
	return IIO_VAL_INT;
}

static const struct iio_info stvm100_info = {
	.attrs = &stvm100_group,
	.read_raw = stvm100_read_raw,
	.read_avail = stvm100_read_avail,
	.write_raw = stvm100_write_raw,
	.write_raw_get_fmt = stvm100_write_raw_get_fmt,
};

#define STVM100_CHANNEL(_info) {					\
	.type = IIO_VOLTAGE,						\
	.indexed = 1,							\
	.output = 1,							\
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | (_info),		\
	.info_mask_separate_available = BIT(IIO_CHAN_INFO_RAW),		\
}

static const struct iio_chan_spec stvm100_plain_channel = STVM100_CHANNEL(0);
static const struct iio_chan_spec stvm100_scaled_channel =
	STVM100_CHANNEL(BIT(IIO_CHAN_INFO_SCALE) | BIT(IIO_CHAN_INFO_OFFSET));

/* Leaves @cells as they are if the property is absent. */
static int stvm100_read_cells(struct device *dev, const char *name, u32 *cells, int count)
{
	if (!device_property_present(dev, name))
		return 0;

	if (device_property_count_u32(dev, name) != count ||
	    device_property_read_u32_array(dev, name, cells, count))
		return dev_err_probe(dev, -EINVAL, "%s must be %d number(s)\n", name, count);

	return 0;
}

static int stvm100_read_range(struct device *dev, struct stvm100 *st)
{
	u32 codes[2] = { 0, STVM100_MAX_CODE };
	int ret;

	ret = stvm100_read_cells(dev, "st,raw-range", codes, ARRAY_SIZE(codes));
	if (ret)
		return ret;

	if (codes[0] >= codes[1] || codes[1] > STVM100_MAX_CODE)
		return dev_err_probe(dev, -EINVAL,
				     "st,raw-range is <%u %u>, must rise within 0 to %d\n",
				     codes[0], codes[1], STVM100_MAX_CODE);

	st->chip.min_code = codes[0];
	st->chip.max_code = codes[1];
	st->chip.max_trial_code = codes[1];

	return 0;
}

static int stvm100_use_divider(struct device *dev, struct stvm100 *st, int avdd_uv, u32 rset,
			       u32 r1, u32 r2)
{
	/* RSET may be 500 ohms to 10 kilohms for each volt of AVDD. */
	int rset_min = avdd_uv / 2000, rset_max = avdd_uv / 100;
	int out_min_uv = avdd_uv / 20 + STVM100_OUT_HEADROOM_UV;
	s64 low_uv, high_uv;
	int ret;

	ret = stvm100_circuit_from_divider(&st->circuit, avdd_uv, rset, r1, r2);
	if (ret)
		return dev_err_probe(dev, -EINVAL, "st,r1-ohms %u with st,rset-ohms %u %s VCOM\n",
				     r1, rset, ret == -ERANGE ? "leaves no" : "does not move");

	if (rset < rset_min || rset > rset_max)
		dev_warn(dev, "st,rset-ohms is %u, outside %d to %d for this AVDD\n",
			 rset, rset_min, rset_max);

	high_uv = stvm100_circuit_microvolt(&st->circuit, st->chip.min_code);
	low_uv = stvm100_circuit_microvolt(&st->circuit, st->chip.max_code);
	if (low_uv < out_min_uv || high_uv > STVM100_OUT_MAX_UV)
		dev_warn(dev, "VCOM spans %lld to %lld uV, but OUT works from %d uV to 13 V\n",
			 low_uv, high_uv, out_min_uv);

	return 0;
}

static int stvm100_read_ends(struct device *dev, struct stvm100 *st)
{
	u32 ends[2] = { };
	int ret;

	ret = stvm100_read_cells(dev, "st,vcom-range-microvolt", ends, ARRAY_SIZE(ends));
	if (ret)
		return ret;

	if (stvm100_circuit_from_ends(&st->circuit, ends[0], ends[1]))
		return dev_err_probe(dev, -EINVAL,
				     "st,vcom-range-microvolt: %d and %d are too close\n",
				     (s32)ends[0], (s32)ends[1]);

	return 0;
}

/* Leaves the circuit unknown unless all of it is described. */
static int stvm100_read_circuit(struct device *dev, struct stvm100 *st, int avdd_uv)
{
	static const char * const names[] = { "st,rset-ohms", "st,r1-ohms", "st,r2-ohms" };
	const char *missing = avdd_uv ? NULL : "a voltage from avdd-supply";
	u32 ohms[ARRAY_SIZE(names)] = { };
	bool divider = false;
	int ret;

	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++) {
		if (!device_property_present(dev, names[i])) {
			missing = names[i];
			continue;
		}

		ret = stvm100_read_cells(dev, names[i], &ohms[i], 1);
		if (ret)
			return ret;
		if (!ohms[i])
			return dev_err_probe(dev, -EINVAL, "%s must not be 0\n", names[i]);

		divider = true;
	}

	if (device_property_present(dev, "st,vcom-range-microvolt")) {
		if (divider)
			return dev_err_probe(dev, -EINVAL,
					     "give st,vcom-range-microvolt or the resistors, not both\n");

		return stvm100_read_ends(dev, st);
	}

	if (!missing)
		return stvm100_use_divider(dev, st, avdd_uv, ohms[0], ohms[1], ohms[2]);

	if (divider)
		dev_warn(dev, "no scale without %s\n", missing);

	return 0;
}

static void stvm100_disable_supply(void *supply)
{
	regulator_disable(supply);
}

/* Turns VDD on. Returns AVDD's voltage, 0 if that is not known, or an error. */
static int stvm100_power_up(struct device *dev, struct stvm100_chip *chip)
{
	int vdd_uv, avdd_uv, avdd_max_uv, ret;
	struct regulator *vdd;

	vdd = devm_regulator_get(dev, "vdd");
	if (IS_ERR(vdd))
		return dev_err_probe(dev, PTR_ERR(vdd), "cannot get vdd-supply\n");

	/* AVDD powers the panel too, so only a store turns it on. */
	chip->avdd = devm_regulator_get(dev, "avdd");
	if (IS_ERR(chip->avdd))
		return dev_err_probe(dev, PTR_ERR(chip->avdd), "cannot get avdd-supply\n");

	ret = regulator_enable(vdd);
	if (ret)
		return dev_err_probe(dev, ret, "cannot enable vdd-supply\n");

	ret = devm_add_action_or_reset(dev, stvm100_disable_supply, vdd);
	if (ret)
		return ret;

	vdd_uv = max(regulator_get_voltage(vdd), 0);
	if (vdd_uv && (vdd_uv < STVM100_VDD_MIN_UV || vdd_uv > STVM100_VDD_MAX_UV))
		dev_warn(dev, "vdd-supply is %d uV, outside %d to %d\n",
			 vdd_uv, STVM100_VDD_MIN_UV, STVM100_VDD_MAX_UV);

	avdd_uv = max(regulator_get_voltage(chip->avdd), 0);
	avdd_max_uv = vdd_uv && vdd_uv < STVM100_LOW_VDD_UV ? STVM100_LOW_VDD_AVDD_MAX_UV :
							      STVM100_AVDD_MAX_UV;
	if (avdd_uv && (avdd_uv < STVM100_AVDD_MIN_UV || avdd_uv > avdd_max_uv))
		dev_warn(dev, "avdd-supply is %d uV, outside %d to %d\n",
			 avdd_uv, STVM100_AVDD_MIN_UV, avdd_max_uv);

	return avdd_uv;
}

static int stvm100_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct stvm100_regulator *vcom;
	struct stvm100_chip *chip;
	struct iio_dev *indio_dev;
	struct stvm100 *st;
	int avdd_uv, ret;

	if (!i2c_check_functionality(client->adapter, I2C_FUNC_SMBUS_BYTE))
		return dev_err_probe(dev, -EOPNOTSUPP,
				     "the adapter lacks SMBus send-byte or receive-byte\n");

	indio_dev = devm_iio_device_alloc(dev, sizeof(*st));
	if (!indio_dev)
		return -ENOMEM;

	st = iio_priv(indio_dev);
	chip = &st->chip;
	chip->client = client;
	i2c_set_clientdata(client, chip);

	/* A chip that no firmware describes was added through new_device, as on a fixture. */
	chip->removable = !dev_fwnode(dev) || device_property_read_bool(dev, "st,removable");

	ret = stvm100_read_range(dev, st);
	if (ret)
		return ret;

	chip->wp = devm_gpiod_get_optional(dev, "wp", GPIOD_OUT_HIGH);
	if (IS_ERR(chip->wp))
		return dev_err_probe(dev, PTR_ERR(chip->wp), "cannot get wp-gpios\n");

	avdd_uv = stvm100_power_up(dev, chip);
	if (avdd_uv < 0)
		return avdd_uv;

	ret = stvm100_read_circuit(dev, st, avdd_uv);
	if (ret)
		return ret;

	ret = stvm100_chip_init(chip);
	if (ret)
		return ret;

	vcom = stvm100_regulator_prepare(dev, chip, &st->circuit);
	if (IS_ERR(vcom))
		return PTR_ERR(vcom);

	/* A failure is logged. The device is still needed, to store a better code. */
	if (!chip->removable)
		stvm100_chip_move_inside(chip);

	ret = stvm100_regulator_register(vcom);
	if (ret)
		return ret;

	st->available[0] = chip->min_code;
	st->available[1] = 1;
	st->available[2] = chip->max_code;

	indio_dev->name = "stvm100";
	indio_dev->info = &stvm100_info;
	indio_dev->modes = INDIO_DIRECT_MODE;
	indio_dev->channels = st->circuit.step_pv ? &stvm100_scaled_channel :
						    &stvm100_plain_channel;
	indio_dev->num_channels = 1;

	return devm_iio_device_register(dev, indio_dev);
}

static void stvm100_shutdown(struct i2c_client *client)
{
	stvm100_chip_shutdown(i2c_get_clientdata(client));
}

static int stvm100_suspend(struct device *dev)
{
	stvm100_chip_suspend(dev_get_drvdata(dev));

	return 0;
}

static int stvm100_resume(struct device *dev)
{
	return stvm100_chip_resume(dev_get_drvdata(dev));
}

static DEFINE_SIMPLE_DEV_PM_OPS(stvm100_pm_ops, stvm100_suspend, stvm100_resume);

static const struct of_device_id stvm100_of_match[] = {
	{ .compatible = "st,stvm100" },
	{ }
};
MODULE_DEVICE_TABLE(of, stvm100_of_match);

static const struct i2c_device_id stvm100_ids[] = {
	{ .name = "stvm100" },
	{ }
};
MODULE_DEVICE_TABLE(i2c, stvm100_ids);

static struct i2c_driver stvm100_driver = {
	.driver = {
		.name = "stvm100",
		.of_match_table = stvm100_of_match,
		.pm = pm_sleep_ptr(&stvm100_pm_ops),
	},
	.id_table = stvm100_ids,
	.probe = stvm100_probe,
	.shutdown = stvm100_shutdown,
};
module_i2c_driver(stvm100_driver);

MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("ST STVM100 VCOM calibrator");
MODULE_LICENSE("GPL");
