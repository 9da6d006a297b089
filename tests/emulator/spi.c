// SPDX-License-Identifier: GPL-2.0
/* The board's SPI controller: whole bytes only, and GPIOs for chip selects. */

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/mod_devicetable.h>
#include <linux/pinctrl/consumer.h>
#include <linux/platform_device.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "emulator.h"

static int emu_spi_prepare_message(struct spi_controller *ctlr, struct spi_message *msg)
{
	emu_spend(emu_board.spi_message_ns / 2);
	scoped_guard(raw_spinlock_irqsave, &emu_lock)
		emu_pad_set_alternate(EMU_SCLK, msg->spi->mode & SPI_CPOL, emu_now());
	emu_spend(emu_board.spi_message_ns - emu_board.spi_message_ns / 2);

	return 0;
}

/* Plays the edges of a byte that began at @start and took @ns. */
static u8 emu_spi_byte(u32 mode, u8 out, bool listening, u64 start, u32 ns)
{
	bool idle = mode & SPI_CPOL, late = mode & SPI_CPHA;
	u64 begin, middle;
	u8 in = 0;
	int bit;

	guard(raw_spinlock_irqsave)(&emu_lock);

	if (emu_pad_function(EMU_SCLK) != EMU_ALTERNATE)
		emu_breach("spi: a transfer while SCLK is not the controller's");

	for (bit = 0; bit < 8; bit++, out <<= 1) {
		begin = start + ns * bit / 8;
		middle = start + ns * (2 * bit + 1) / 16;

		emu_pad_set_alternate(EMU_SCLK, idle ^ late, begin);
		emu_pad_set_alternate(EMU_MOSI, out & 0x80, begin);
		if (listening && emu_pad_function(EMU_MISO) == EMU_ALTERNATE)
			in = in << 1 | emu_pad_sample(EMU_MISO, middle);
		emu_pad_set_alternate(EMU_SCLK, !(idle ^ late), middle);
	}
	emu_pad_set_alternate(EMU_SCLK, idle, start + ns);

	return in;
}

static int emu_spi_transfer_one(struct spi_controller *ctlr, struct spi_device *spi,
				struct spi_transfer *xfer)
{
	u32 byte_ns = DIV_ROUND_UP_ULL(8ULL * NSEC_PER_SEC, xfer->speed_hz);
	enum emu_outcome outcome;
	const u8 *tx = xfer->tx_buf;
	u8 *rx = xfer->rx_buf, in;
	unsigned int len = xfer->len, i;
	u64 start;

	scoped_guard(raw_spinlock_irqsave, &emu_lock)
		outcome = emu_try(EMU_BUS_SPI);
	if (outcome != EMU_WORKS)
		len = outcome == EMU_FAILS_LATE ? len / 2 : 0;

	for (i = 0; i < len; i++) {
		start = emu_now();
		emu_spend(byte_ns);
		in = emu_spi_byte(spi->mode, tx ? tx[i] : 0, rx, start, byte_ns);
		if (rx)
			rx[i] = in;
	}

	/* As with DMA, whose interrupt wakes the caller */
	if (emu_board.spi_sleeps)
		usleep_range(10, 10);

	return outcome == EMU_WORKS ? 0 : -ECOMM;
}

static int emu_spi_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct spi_controller *ctlr;
	int ret;

	ctlr = devm_spi_alloc_host(dev, 0);
	if (!ctlr)
		return -ENOMEM;

	ctlr->dev.of_node = dev->of_node;
	ctlr->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH;
	ctlr->bits_per_word_mask = SPI_BPW_MASK(8);
	ctlr->min_speed_hz = 4000;
	ctlr->max_speed_hz = 125000000;
	ctlr->use_gpio_descriptors = true;
	ctlr->prepare_message = emu_spi_prepare_message;
	ctlr->transfer_one = emu_spi_transfer_one;

	/* Unlike a Pi's, many controllers rest their pins soon after each message. */
	if (device_property_match_string(dev, "pinctrl-names", PINCTRL_STATE_SLEEP) >= 0) {
		ctlr->auto_runtime_pm = true;
		pm_runtime_set_autosuspend_delay(dev, 1);
		pm_runtime_use_autosuspend(dev);
		ret = devm_pm_runtime_enable(dev);
		if (ret)
			return ret;
	}

	return devm_spi_register_controller(dev, ctlr);
}

static const struct dev_pm_ops emu_spi_pm_ops = {
	RUNTIME_PM_OPS(pinctrl_pm_select_sleep_state, pinctrl_pm_select_default_state, NULL)
};

static const struct of_device_id emu_spi_match[] = {
	{ .compatible = "emulated-spi" },
	{ }
};

struct platform_driver emu_spi_driver = {
	.driver = {
		.name = "emulated-spi",
		.of_match_table = emu_spi_match,
		.pm = &emu_spi_pm_ops,
	},
	.probe = emu_spi_probe,
};
