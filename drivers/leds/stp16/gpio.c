// SPDX-License-Identifier: GPL-2.0
/* STP16 LED sink chains on GPIOs, any of which may sleep. */

#include <linux/bits.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "bus.h"

struct stp16_gpio {
	struct stp16_bus bus;
	struct gpio_desc *clk;
	struct gpio_desc *sdi;
	struct gpio_desc *sdo;
};

static struct stp16_gpio *to_stp16_gpio(struct stp16_bus *bus)
{
	return container_of(bus, struct stp16_gpio, bus);
}

/* Gives one clock. Returns what SDO was before it, if @sample, or an error. */
static int stp16_gpio_clock(struct stp16_gpio *gpio, bool sample)
{
	int sdo = 0, ret;

	stp16_edge_delay();
	if (sample) {
		sdo = gpiod_get_value_cansleep(gpio->sdo);
		if (sdo < 0)
			return sdo;
	}

	ret = stp16_pin_set(gpio->clk, 1);
	if (ret)
		return ret;

	stp16_edge_delay();
	ret = stp16_pin_set(gpio->clk, 0);
	if (ret)
		return ret;

	return sdo;
}

static int stp16_gpio_shift(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len)
{
	struct stp16_gpio *gpio = to_stp16_gpio(bus);
	int bit, sdi = -1, ret;

	for (size_t i = 0; i < len * 8; i++) {
		bit = !!(tx[i / 8] & BIT(7 - i % 8));
		if (bit != sdi) {
			ret = stp16_pin_set(gpio->sdi, bit);
			if (ret)
				return ret;
			sdi = bit;
		}

		ret = stp16_gpio_clock(gpio, rx);
		if (ret < 0)
			return ret;
		if (rx)
			rx[i / 8] = rx[i / 8] << 1 | ret;
	}

	return 0;
}

static struct gpio_desc *stp16_gpio_get_clock(struct stp16_bus *bus)
{
	return to_stp16_gpio(bus)->clk;
}

static const struct stp16_bus_ops stp16_gpio_ops = {
	.shift = stp16_gpio_shift,
	.get_clock = stp16_gpio_get_clock,
};

static int stp16_gpio_probe(struct platform_device *pdev)
{
	const struct platform_device_id *id = platform_get_device_id(pdev);
	struct device *dev = &pdev->dev;
	const struct stp16_chip *chip;
	struct stp16_gpio *gpio;

	chip = id ? (const struct stp16_chip *)id->driver_data : device_get_match_data(dev);
	if (!chip)
		return -ENODEV;

	gpio = devm_kzalloc(dev, sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		return -ENOMEM;

	gpio->clk = devm_gpiod_get(dev, "clk", GPIOD_OUT_LOW);
	if (IS_ERR(gpio->clk))
		return dev_err_probe(dev, PTR_ERR(gpio->clk), "cannot get clk-gpios\n");

	gpio->sdi = devm_gpiod_get(dev, "sdi", GPIOD_OUT_LOW);
	if (IS_ERR(gpio->sdi))
		return dev_err_probe(dev, PTR_ERR(gpio->sdi), "cannot get sdi-gpios\n");

	gpio->sdo = devm_gpiod_get_optional(dev, "sdo", GPIOD_IN);
	if (IS_ERR(gpio->sdo))
		return dev_err_probe(dev, PTR_ERR(gpio->sdo), "cannot get sdo-gpios\n");

	gpio->bus.ops = &stp16_gpio_ops;
	gpio->bus.atomic = !gpiod_cansleep(gpio->clk) && !gpiod_cansleep(gpio->sdi);
	if (!gpio->sdo)
		gpio->bus.no_sdo = "sdo-gpios";

	return stp16_probe(dev, chip, &gpio->bus);
}

static void stp16_gpio_shutdown(struct platform_device *pdev)
{
	stp16_shutdown(&pdev->dev);
}

static const struct of_device_id stp16_gpio_of_match[] = {
	{ .compatible = "st,stp08cp05", .data = &stp08cp05_chip },
	{ .compatible = "st,stp08dp05", .data = &stp08dp05_chip },
	{ .compatible = "st,stp16cp05", .data = &stp16cp05_chip },
	{ .compatible = "st,stp16cpc05", .data = &stp16cpc05_chip },
	{ .compatible = "st,stp16cpc26", .data = &stp16cpc26_chip },
	{ .compatible = "st,stp16dp05", .data = &stp16dp05_chip },
	{ .compatible = "st,stp16dpp05", .data = &stp16dpp05_chip },
	{ }
};
MODULE_DEVICE_TABLE(of, stp16_gpio_of_match);

static const struct platform_device_id stp16_gpio_ids[] = {
	{ .name = "stp08cp05", .driver_data = (kernel_ulong_t)&stp08cp05_chip },
	{ .name = "stp08dp05", .driver_data = (kernel_ulong_t)&stp08dp05_chip },
	{ .name = "stp16cp05", .driver_data = (kernel_ulong_t)&stp16cp05_chip },
	{ .name = "stp16cpc05", .driver_data = (kernel_ulong_t)&stp16cpc05_chip },
	{ .name = "stp16cpc26", .driver_data = (kernel_ulong_t)&stp16cpc26_chip },
	{ .name = "stp16dp05", .driver_data = (kernel_ulong_t)&stp16dp05_chip },
	{ .name = "stp16dpp05", .driver_data = (kernel_ulong_t)&stp16dpp05_chip },
	{ }
};
MODULE_DEVICE_TABLE(platform, stp16_gpio_ids);

static struct platform_driver stp16_gpio_driver = {
	.driver = {
		.name = "leds-stp16-gpio",
		.of_match_table = stp16_gpio_of_match,
		.dev_groups = stp16_groups,
		.pm = pm_sleep_ptr(&stp16_pm_ops),
	},
	.id_table = stp16_gpio_ids,
	.probe = stp16_gpio_probe,
	.shutdown = stp16_gpio_shutdown,
};
module_platform_driver(stp16_gpio_driver);

MODULE_IMPORT_NS("LEDS_STP16");
MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("ST STP16DPP05 and STP08DP05 LED sink chains on GPIOs");
MODULE_LICENSE("GPL");
