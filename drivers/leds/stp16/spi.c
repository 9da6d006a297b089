// SPDX-License-Identifier: GPL-2.0
/* STP16 LED sink chains on SPI. */

#include <linux/array_size.h>
#include <linux/device.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "spi.h"

static void stp16_spi_warn_unused(struct device *dev)
{
	static const char * const names[] = {
		"sdi-gpios", "sdo-gpios", "spi-cpha", "spi-cpol", "spi-lsb-first",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++)
		if (device_property_present(dev, names[i]))
			dev_warn(dev, "%pfwP: %s is ignored: the chips take plain SPI mode 0\n",
				 dev_fwnode(dev), names[i]);
}

static int stp16_spi_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	const struct stp16_chip *chip;
	struct stp16_spi *priv;
	int ret;

	chip = spi_get_device_match_data(spi);
	if (!chip)
		return -ENODEV;

	priv = devm_kzalloc(dev, sizeof(*priv), GFP_KERNEL);
	if (!priv)
		return -ENOMEM;

	priv->spi = spi;
	priv->bus.ops = &stp16_spi_ops;
	priv->bus.latches = !device_property_present(dev, "le-gpios");
	if (priv->bus.latches && device_property_read_bool(dev, "spi-cs-high"))
		return dev_err_probe(dev, -EINVAL,
				     "spi-cs-high needs le-gpios: LE must be low while CLK runs\n");
	if (stp16_spi_needs_bus(spi, "le-gpios"))
		return dev_err_probe(dev, -EINVAL, "le-gpios must not be behind this SPI bus\n");

	stp16_spi_warn_unused(dev);
	spi->mode &= ~(SPI_MODE_X_MASK | SPI_LSB_FIRST);
	spi->bits_per_word = 8;
	spi->max_speed_hz = min_t(u32, spi->max_speed_hz ?: STP16_READ_HZ, chip->max_hz);
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set SPI mode 0\n");

	priv->bus.hz = spi->max_speed_hz;
	priv->bus.no_clock = "single clocks on SPI";

	ret = stp16_spi_find_pad(priv);
	if (ret)
		return ret;

	return stp16_probe(dev, chip, &priv->bus);
}

static void stp16_spi_shutdown(struct spi_device *spi)
{
	stp16_shutdown(&spi->dev);
}

static const struct of_device_id stp16_spi_of_match[] = {
	{ .compatible = "st,stp08cp05", .data = &stp08cp05_chip },
	{ .compatible = "st,stp08dp05", .data = &stp08dp05_chip },
	{ .compatible = "st,stp16cp05", .data = &stp16cp05_chip },
	{ .compatible = "st,stp16cpc05", .data = &stp16cpc05_chip },
	{ .compatible = "st,stp16cpc26", .data = &stp16cpc26_chip },
	{ .compatible = "st,stp16dp05", .data = &stp16dp05_chip },
	{ .compatible = "st,stp16dpp05", .data = &stp16dpp05_chip },
	{ }
};
MODULE_DEVICE_TABLE(of, stp16_spi_of_match);

static const struct spi_device_id stp16_spi_ids[] = {
	{ .name = "stp08cp05", .driver_data = (kernel_ulong_t)&stp08cp05_chip },
	{ .name = "stp08dp05", .driver_data = (kernel_ulong_t)&stp08dp05_chip },
	{ .name = "stp16cp05", .driver_data = (kernel_ulong_t)&stp16cp05_chip },
	{ .name = "stp16cpc05", .driver_data = (kernel_ulong_t)&stp16cpc05_chip },
	{ .name = "stp16cpc26", .driver_data = (kernel_ulong_t)&stp16cpc26_chip },
	{ .name = "stp16dp05", .driver_data = (kernel_ulong_t)&stp16dp05_chip },
	{ .name = "stp16dpp05", .driver_data = (kernel_ulong_t)&stp16dpp05_chip },
	{ }
};
MODULE_DEVICE_TABLE(spi, stp16_spi_ids);

static struct spi_driver stp16_spi_driver = {
	.driver = {
		.name = "leds-stp16-spi",
		.of_match_table = stp16_spi_of_match,
		.dev_groups = stp16_groups,
		.pm = pm_sleep_ptr(&stp16_pm_ops),
	},
	.id_table = stp16_spi_ids,
	.probe = stp16_spi_probe,
	.shutdown = stp16_spi_shutdown,
};
module_spi_driver(stp16_spi_driver);

MODULE_IMPORT_NS("LEDS_STP16");
MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("ST STP16DPP05 and STP08DP05 LED sink chains on SPI");
MODULE_LICENSE("GPL");
