// SPDX-License-Identifier: GPL-2.0
/*
 * STP16 LED sink chains on SPI.
 *
 * The chips have no chip select and take every clock on the bus, so the bus
 * stays locked from the first bit of a pattern until it is latched.
 *
 * Most controllers cannot give a single clock. For those the driver borrows the
 * SCLK pad as a GPIO, as I2C bus recovery borrows SCL. That needs a pin state
 * named "gpio" on the controller, in which it lets go of the pad.
 */

#include <linux/array_size.h>
#include <linux/cache.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/pinctrl/consumer.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include <linux/string.h>
#include <linux/units.h>

#include "bus.h"

/* SDO follows CLK too slowly for more. */
#define STP16_READ_HZ		(10 * HZ_PER_MHZ)

/**
 * struct stp16_spi - a chain on SPI
 * @bus: as the core sees it
 * @spi: its device
 * @pinctrl: the controller's pins
 * @spi_state: their state for SPI
 * @gpio_state: their state for lending SCLK
 * @lent: the pins are not in @spi_state
 * @drained: since the bus was locked, a transfer of ours has gone out
 * @tx: what is sent, safe for DMA
 * @rx: what is received, safe for DMA
 */
struct stp16_spi {
	struct stp16_bus bus;
	struct spi_device *spi;
	struct pinctrl *pinctrl;
	struct pinctrl_state *spi_state;
	struct pinctrl_state *gpio_state;
	bool lent;
	bool drained;
	u8 tx[STP16_MAX_SHIFT] __aligned(ARCH_DMA_MINALIGN);
	u8 rx[STP16_MAX_SHIFT] __aligned(ARCH_DMA_MINALIGN);
};

static struct stp16_spi *to_stp16_spi(struct stp16_bus *bus)
{
	return container_of(bus, struct stp16_spi, bus);
}

static int stp16_spi_restore_pins(struct stp16_spi *priv)
{
	int ret;

	if (!priv->lent)
		return 0;

	ret = pinctrl_select_state(priv->pinctrl, priv->spi_state);
	if (!ret)
		priv->lent = false;

	return ret;
}

static void stp16_spi_release(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct spi_controller *ctlr = priv->spi->controller;

	/* The whole bus is dead while the pins are lent, so a failure gets another try. */
	stp16_spi_restore_pins(priv);
	spi_bus_unlock(ctlr);

	if (ctlr->auto_runtime_pm)
		pm_runtime_put_autosuspend(ctlr->dev.parent);
}

static int stp16_spi_hold(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct spi_controller *ctlr = priv->spi->controller;
	int ret;

	/* A controller that goes idle selects a pin state of its own, also while SCLK is lent. */
	ret = ctlr->auto_runtime_pm ? pm_runtime_resume_and_get(ctlr->dev.parent) : 0;
	if (ret)
		return ret;

	spi_bus_lock(ctlr);
	priv->drained = false;

	ret = stp16_spi_restore_pins(priv);
	if (ret)
		stp16_spi_release(bus);

	return ret;
}

static int stp16_spi_shift(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct spi_transfer xfer = { .tx_buf = priv->tx, .len = len };
	struct spi_message msg;
	int ret;

	memcpy(priv->tx, tx, len);
	if (rx) {
		xfer.rx_buf = priv->rx;
		xfer.speed_hz = min_t(u32, priv->spi->max_speed_hz, STP16_READ_HZ);
	}

	spi_message_init_with_transfers(&msg, &xfer, 1);
	ret = spi_sync_locked(priv->spi, &msg);
	if (ret)
		return ret;

	priv->drained = true;
	if (rx)
		memcpy(rx, priv->rx, len);

	return 0;
}

static struct gpio_desc *stp16_spi_get_clock(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	const u8 zero = 0;
	int ret;

	/*
	 * Locking the bus does not wait for queued messages, but a transfer does.
	 * It also leaves SCLK low, whatever the last device's mode was.
	 */
	if (!priv->drained) {
		ret = stp16_spi_shift(bus, &zero, NULL, 1);
		if (ret)
			return ERR_PTR(ret);
	}

	/* In this order, it works whether pin control is strict or not. */
	priv->lent = true;
	ret = pinctrl_select_state(priv->pinctrl, priv->gpio_state);
	if (ret)
		return ERR_PTR(ret);

	return gpiod_get(&priv->spi->dev, "clk", GPIOD_OUT_LOW);
}

static int stp16_spi_put_clock(struct stp16_bus *bus, struct gpio_desc *clk)
{
	int ret, input_error;

	/* A GPIO may go on driving after it is freed. */
	input_error = gpiod_direction_input(clk);
	gpiod_put(clk);

	ret = stp16_spi_restore_pins(to_stp16_spi(bus));
	if (ret)
		return ret;

	return input_error;
}

static const struct stp16_bus_ops stp16_spi_ops = {
	.hold = stp16_spi_hold,
	.release = stp16_spi_release,
	.shift = stp16_spi_shift,
	.get_clock = stp16_spi_get_clock,
	.put_clock = stp16_spi_put_clock,
};

/* Whether a pin is on an expander that cannot be reached while the bus is locked */
static bool stp16_spi_needs_bus(struct spi_device *spi, const char *property)
{
	struct fwnode_handle *gpios __free(fwnode_handle) =
		fwnode_find_reference(dev_fwnode(&spi->dev), property, 0);
	struct fwnode_handle *parent;
	bool found = false;

	fwnode_for_each_parent_node(gpios, parent)
		found |= device_match_fwnode(&spi->controller->dev, parent);

	return found;
}

static void stp16_spi_put_pinctrl(void *pinctrl)
{
	pinctrl_put(pinctrl);
}

static int stp16_spi_find_pad(struct stp16_spi *priv)
{
	struct device *dev = &priv->spi->dev;
	int ret;

	priv->bus.no_clock = "clk-gpios";
	if (!device_property_present(dev, "clk-gpios"))
		return 0;

	priv->bus.no_clock = "an /OE that needs no SPI transfer";
	if (stp16_spi_needs_bus(priv->spi, "oe-gpios"))
		return 0;

	priv->bus.no_clock = "a \"gpio\" pin state on the SPI controller";
	priv->pinctrl = pinctrl_get(priv->spi->controller->dev.parent);
	if (!priv->pinctrl || priv->pinctrl == ERR_PTR(-ENODEV))
		return 0;
	if (IS_ERR(priv->pinctrl))
		return dev_err_probe(dev, PTR_ERR(priv->pinctrl),
				     "cannot get the SPI controller's pins\n");

	ret = devm_add_action_or_reset(dev, stp16_spi_put_pinctrl, priv->pinctrl);
	if (ret)
		return ret;

	priv->spi_state = pinctrl_lookup_state(priv->pinctrl, PINCTRL_STATE_DEFAULT);
	priv->gpio_state = pinctrl_lookup_state(priv->pinctrl, "gpio");
	if (!IS_ERR(priv->spi_state) && !IS_ERR(priv->gpio_state))
		priv->bus.no_clock = NULL;

	return 0;
}

static void stp16_spi_warn_unused(struct device *dev)
{
	static const char * const names[] = {
		"sdi-gpios", "sdo-gpios", "spi-cpha", "spi-cpol", "spi-lsb-first",
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(names); i++)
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
