// SPDX-License-Identifier: GPL-2.0
/*
 * Shifting patterns over SPI.
 *
 * The chips have no chip select and take every clock on the bus, so the bus
 * stays locked from the first bit of a pattern until it is latched. Latching in the
 * message's completion would not do: by then the SPI core has let the next one start.
 */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/minmax.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include <linux/string.h>

#include "spi.h"

static int stp16_spi_hold(struct stp16_bus *bus)
{
	return spi_bus_lock(to_stp16_spi(bus)->spi->controller);
}

static void stp16_spi_release(struct stp16_bus *bus)
{
	spi_bus_unlock(to_stp16_spi(bus)->spi->controller);
}

int stp16_spi_shift(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len)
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

	if (rx)
		memcpy(rx, priv->rx, len);

	return 0;
}

/* A controller without an autosuspend delay, as on a Pi 5, would suspend after each load. */
void stp16_spi_keep_awake(struct stp16_bus *bus, bool awake)
{
	struct spi_controller *ctlr = to_stp16_spi(bus)->spi->controller;

	if (!ctlr->auto_runtime_pm)
		return;

	/* The reference is taken even if resuming fails, and the next transfer reports that. */
	if (awake)
		pm_runtime_get_sync(ctlr->dev.parent);
	else
		pm_runtime_put_autosuspend(ctlr->dev.parent);
}

const struct stp16_bus_ops stp16_spi_ops = {
	.hold = stp16_spi_hold,
	.release = stp16_spi_release,
	.shift = stp16_spi_shift,
	.keep_awake = stp16_spi_keep_awake,
};

/* Whether a pin is on an expander that cannot be reached while the bus is locked */
bool stp16_spi_needs_bus(struct spi_device *spi, const char *property)
{
	struct fwnode_handle *gpios __free(fwnode_handle) =
		fwnode_find_reference(dev_fwnode(&spi->dev), property, 0);
	struct fwnode_handle *parent;
	bool found = false;

	fwnode_for_each_parent_node(gpios, parent)
		found |= device_match_fwnode(&spi->controller->dev, parent);

	return found;
}
