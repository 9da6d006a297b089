/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_SPI_H
#define _LEDS_STP16_SPI_H

#include <linux/cache.h>
#include <linux/container_of.h>
#include <linux/types.h>
#include <linux/units.h>

#include "bus.h"

/* SDO follows CLK too slowly for more. */
#define STP16_READ_HZ		(10 * HZ_PER_MHZ)

struct spi_device;
struct stp16_pad;

/**
 * struct stp16_spi - a chain on SPI
 * @bus: as the core sees it
 * @spi: its device
 * @pad: the controller's SCLK pad, or NULL if that cannot be borrowed
 * @tx: what is sent, safe for DMA
 * @rx: what is received, safe for DMA
 */
struct stp16_spi {
	struct stp16_bus bus;
	struct spi_device *spi;
	struct stp16_pad *pad;
	u8 tx[STP16_MAX_SHIFT] __aligned(ARCH_DMA_MINALIGN);
	u8 rx[STP16_MAX_SHIFT] __aligned(ARCH_DMA_MINALIGN);
};

static inline struct stp16_spi *to_stp16_spi(struct stp16_bus *bus)
{
	return container_of(bus, struct stp16_spi, bus);
}

/* spi-bus.c */
extern const struct stp16_bus_ops stp16_spi_ops;

int stp16_spi_shift(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len);
void stp16_spi_keep_awake(struct stp16_bus *bus, bool awake);
bool stp16_spi_needs_bus(struct spi_device *spi, const char *property);

/* spi-pad.c */
#if IS_ENABLED(CONFIG_LEDS_STP16_FAULTS)
int stp16_spi_find_pad(struct stp16_spi *priv);
#else
static inline int stp16_spi_find_pad(struct stp16_spi *priv) { return 0; }
#endif

#endif
