// SPDX-License-Identifier: GPL-2.0
/*
 * Fault detection needs single clocks, which most SPI controllers cannot give.
 * So the driver borrows the SCLK pad as a GPIO, as I2C bus recovery borrows SCL.
 * That needs a pin state named "gpio" on the controller, in which it lets go of
 * the pad.
 *
 * Giving the pad back can fail. Transfers then succeed without a clock, and a
 * chain would latch whatever its register holds. So every chain on such a
 * controller, whether it detects or not, makes sure of the pad before it shifts.
 */

#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/pinctrl/consumer.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "spi.h"

/**
 * struct stp16_pad - the pins of an SPI controller, whose state the bus lock guards
 * @pinctrl: the handle, which the controller and all its chains share
 * @spi_state: the state for SPI
 * @gpio_state: the state for lending SCLK
 * @drained: since the bus was locked, a transfer of ours has gone out
 */
struct stp16_pad {
	struct pinctrl *pinctrl;
	struct pinctrl_state *spi_state;
	struct pinctrl_state *gpio_state;
	bool drained;
};

/* Does nothing if the controller has the pad already. */
static int stp16_pad_give_back(struct stp16_pad *pad)
{
	return pinctrl_select_state(pad->pinctrl, pad->spi_state);
}

static void stp16_pad_release(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct spi_controller *ctlr = priv->spi->controller;

	/* The whole bus is dead while the pad is lent, so a failure gets another try. */
	stp16_pad_give_back(priv->pad);
	spi_bus_unlock(ctlr);

	if (ctlr->auto_runtime_pm)
		pm_runtime_put_autosuspend(ctlr->dev.parent);
}

static int stp16_pad_hold(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct spi_controller *ctlr = priv->spi->controller;
	int ret;

	/* A controller that goes idle selects a pin state of its own, also while SCLK is lent. */
	ret = ctlr->auto_runtime_pm ? pm_runtime_resume_and_get(ctlr->dev.parent) : 0;
	if (ret)
		return ret;

	spi_bus_lock(ctlr);
	priv->pad->drained = false;

	ret = stp16_pad_give_back(priv->pad);
	if (ret)
		stp16_pad_release(bus);

	return ret;
}

static int stp16_pad_shift(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len)
{
	int ret = stp16_spi_shift(bus, tx, rx, len);

	to_stp16_spi(bus)->pad->drained |= !ret;

	return ret;
}

static struct gpio_desc *stp16_pad_get_clock(struct stp16_bus *bus)
{
	struct stp16_spi *priv = to_stp16_spi(bus);
	struct stp16_pad *pad = priv->pad;
	const u8 zero = 0;
	int ret;

	/*
	 * Locking the bus does not wait for queued messages, but a transfer does.
	 * It also leaves SCLK low, whatever the last device's mode was.
	 */
	ret = pad->drained ? 0 : stp16_pad_shift(bus, &zero, NULL, 1);
	if (ret)
		return ERR_PTR(ret);

	/* In this order, it works whether pin control is strict or not. */
	ret = pinctrl_select_state(pad->pinctrl, pad->gpio_state);
	if (ret)
		return ERR_PTR(ret);

	return gpiod_get(&priv->spi->dev, "clk", GPIOD_OUT_LOW);
}

static int stp16_pad_put_clock(struct stp16_bus *bus, struct gpio_desc *clk)
{
	int input_error, ret;

	/* A GPIO may go on driving after it is freed. */
	input_error = gpiod_direction_input(clk);
	gpiod_put(clk);

	ret = stp16_pad_give_back(to_stp16_spi(bus)->pad);

	return ret ?: input_error;
}

static const struct stp16_bus_ops stp16_pad_ops = {
	.hold = stp16_pad_hold,
	.release = stp16_pad_release,
	.shift = stp16_pad_shift,
	.get_clock = stp16_pad_get_clock,
	.put_clock = stp16_pad_put_clock,
	.keep_awake = stp16_spi_keep_awake,
};

static void stp16_pad_put_pinctrl(void *pinctrl)
{
	pinctrl_put(pinctrl);
}

static int stp16_pad_find_states(struct stp16_spi *priv)
{
	struct device *dev = &priv->spi->dev;
	struct stp16_pad pad = { };
	int ret;

	pad.pinctrl = pinctrl_get(priv->spi->controller->dev.parent);
	if (!pad.pinctrl || pad.pinctrl == ERR_PTR(-ENODEV))
		return 0;
	if (IS_ERR(pad.pinctrl))
		return dev_err_probe(dev, PTR_ERR(pad.pinctrl),
				     "cannot get the SPI controller's pins\n");

	ret = devm_add_action_or_reset(dev, stp16_pad_put_pinctrl, pad.pinctrl);
	if (ret)
		return ret;

	pad.spi_state = pinctrl_lookup_state(pad.pinctrl, PINCTRL_STATE_DEFAULT);
	pad.gpio_state = pinctrl_lookup_state(pad.pinctrl, "gpio");
	if (IS_ERR(pad.spi_state) || IS_ERR(pad.gpio_state))
		return 0;

	priv->pad = devm_kmemdup(dev, &pad, sizeof(pad), GFP_KERNEL);
	priv->bus.ops = &stp16_pad_ops;

	return priv->pad ? 0 : -ENOMEM;
}

/* Gives the bus single clocks if the board allows it, or notes what the board lacks. */
int stp16_spi_find_pad(struct stp16_spi *priv)
{
	int ret;

	ret = stp16_pad_find_states(priv);
	if (ret)
		return ret;

	if (!device_property_present(&priv->spi->dev, "clk-gpios"))
		priv->bus.no_clock = "clk-gpios";
	else if (stp16_spi_needs_bus(priv->spi, "oe-gpios"))
		priv->bus.no_clock = "an /OE that needs no SPI transfer";
	else if (!priv->pad)
		priv->bus.no_clock = "a \"gpio\" pin state on the SPI controller";
	else
		priv->bus.no_clock = NULL;

	return 0;
}
