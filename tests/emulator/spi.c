// SPDX-License-Identifier: GPL-2.0
/* The board's SPI controllers: whole bytes only, and GPIOs for chip selects. */

#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/mod_devicetable.h>
#include <linux/of.h>
#include <linux/pinctrl/consumer.h>
#include <linux/platform_device.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "board.h"
#include "breach.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"
#include "pads.h"

#define EMU_LATE_ONE_IN	16

/**
 * struct emu_spi - a controller
 * @miso: its input pin
 * @mosi: its output pin
 * @sclk: its clock pin
 * @engine: plays the edges of a transfer
 * @xfer: the transfer
 * @mode: its SPI mode
 * @len: the number of its bytes that go out
 * @hz: the rate at which its clock really runs
 * @clocks: the clock periods that a byte takes, of which eight have a pulse
 * @start: when it began
 * @byte: the byte that is going out
 * @half: the half period in it that begins next
 * @in: the bits that have come in
 */
struct emu_spi {
	int miso;
	int mosi;
	int sclk;
	struct emu_engine engine;
	struct spi_transfer *xfer;
	u32 mode;
	unsigned int len;
	u32 hz;
	unsigned int clocks;
	u64 start;
	unsigned int byte;
	unsigned int half;
	u8 in;
};

static struct emu_spi emu_spis[] = { { 9, 10, 11 }, { 19, 20, 21 } };

static struct emu_spi_knobs {
	int spi_sleeps;
	int spi_late_return_ns;
	int spi_runtime_pm;
} emu_spi_knobs;

static u64 emu_spi_suspends;

static int emu_spi_prepare_message(struct spi_controller *ctlr, struct spi_message *msg)
{
	struct emu_spi *s = spi_controller_get_devdata(ctlr);

	emu_cost_use_board();
	emu_spend(emu_costs.spi_message_ns / 2);
	scoped_guard(emu)
		emu_pad_set(s->sclk, EMU_BUS, msg->spi->mode & SPI_CPOL, emu_now());
	emu_spend(emu_costs.spi_message_ns - emu_costs.spi_message_ns / 2);

	return 0;
}

/* The chip select has risen by now, and the caller does not know since when. */
static int emu_spi_unprepare_message(struct spi_controller *ctlr, struct spi_message *msg)
{
	bool late;

	if (!emu_spi_knobs.spi_late_return_ns)
		return 0;

	scoped_guard(emu)
		late = !emu_between(EMU_STALLS, 0, EMU_LATE_ONE_IN - 1);
	if (late)
		emu_sleep_until(emu_clock() + emu_spi_knobs.spi_late_return_ns);

	return 0;
}

static u64 emu_spi_time(const struct emu_spi *s, u64 byte, unsigned int half)
{
	return s->start + div_u64((2 * s->clocks * byte + half) * (NSEC_PER_SEC / 2), s->hz);
}

/* Data changes at the start of a bit, and is sampled in its middle. Half 16 ends the byte. */
static void emu_spi_step(struct emu_spi *s, u64 now)
{
	bool idle = s->mode & SPI_CPOL, late = s->mode & SPI_CPHA;
	const u8 *tx = s->xfer->tx_buf;
	u8 *rx = s->xfer->rx_buf;

	if (s->half == 16) {
		if (emu_pad_function(s->sclk) != EMU_BUS)
			emu_breach("spi: a transfer while SCLK is not the controller's");

		emu_pad_set(s->sclk, EMU_BUS, idle, now);
		if (rx)
			rx[s->byte] = s->in;
		s->in = 0;
		s->half = 0;
		s->byte++;
		return;
	}

	if (s->half % 2 == 0) {
		emu_pad_set(s->sclk, EMU_BUS, idle ^ late, now);
		emu_pad_set(s->mosi, EMU_BUS, tx && tx[s->byte] & 0x80 >> s->half / 2, now);
	} else {
		if (rx && emu_pad_function(s->miso) == EMU_BUS)
			s->in = s->in << 1 | emu_pad_sample(s->miso, now);
		emu_pad_set(s->sclk, EMU_BUS, !(idle ^ late), now);
	}
	s->half++;
}

static void emu_spi_run(struct emu_engine *engine, u64 until)
{
	struct emu_spi *s = container_of(engine, struct emu_spi, engine);

	do {
		emu_spi_step(s, engine->next);
		engine->next = s->byte < s->len ? emu_spi_time(s, s->byte, s->half) : EMU_NEVER;
	} while (engine->next <= until);
}

/* Starts a transfer, and returns whether it is short enough to be polled. */
static bool emu_spi_start(struct emu_spi *s, struct spi_transfer *xfer, u32 mode, unsigned int len)
{
	bool polled;

	s->xfer = xfer;
	s->mode = mode;
	s->len = len;
	s->byte = 0;
	s->hz = div_u64((u64)xfer->speed_hz * emu_costs.spi_percent, 100);
	polled = div_u64(9ULL * xfer->len * NSEC_PER_SEC, s->hz) <= emu_costs.spi_poll_ns;
	s->clocks = polled ? 9 : 8;
	s->start = emu_now();
	s->engine.next = len ? s->start : EMU_NEVER;

	return polled;
}

static int emu_spi_transfer_one(struct spi_controller *ctlr, struct spi_device *spi,
				struct spi_transfer *xfer)
{
	struct emu_spi *s = spi_controller_get_devdata(ctlr);
	unsigned int len = xfer->len;
	enum emu_outcome outcome;
	bool polled;

	/* Like a Pi's, the controller does not know when its clock runs slow. */
	xfer->effective_speed_hz = xfer->speed_hz;

	scoped_guard(emu) {
		outcome = emu_try(EMU_BUS_SPI);
		if (outcome != EMU_WORKS)
			len = outcome == EMU_FAILS_LATE ? len / 2 : 0;
		polled = emu_spi_start(s, xfer, spi->mode, len);
	}

	if (polled)
		emu_spin_until(emu_spi_time(s, len, 0));
	else
		emu_sleep_until(emu_spi_time(s, len, 0));

	/* Taking the lock plays the edges that are left, while the buffers are still ours. */
	scoped_guard(emu)
		s->xfer = NULL;

	if (polled && emu_spi_knobs.spi_sleeps)
		usleep_range(10, 10);

	return outcome == EMU_WORKS ? 0 : -ECOMM;
}

static int emu_spi_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct spi_controller *ctlr;
	bool rests_pins;
	int bus, ret;

	bus = of_alias_get_id(dev->of_node, "spi");
	if (bus < 0 || bus >= ARRAY_SIZE(emu_spis))
		return -ENODEV;

	ctlr = devm_spi_alloc_host(dev, 0);
	if (!ctlr)
		return -ENOMEM;

	spi_controller_set_devdata(ctlr, &emu_spis[bus]);
	ctlr->dev.of_node = dev->of_node;
	ctlr->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH;
	ctlr->bits_per_word_mask = SPI_BPW_MASK(8);
	ctlr->min_speed_hz = 4000;
	ctlr->max_speed_hz = 125000000;
	ctlr->use_gpio_descriptors = true;
	ctlr->prepare_message = emu_spi_prepare_message;
	ctlr->unprepare_message = emu_spi_unprepare_message;
	ctlr->transfer_one = emu_spi_transfer_one;

	/* Unlike a Pi's, many controllers rest their pins soon after each message. */
	rests_pins = device_property_match_string(dev, "pinctrl-names", PINCTRL_STATE_SLEEP) >= 0;
	if (rests_pins) {
		pm_runtime_set_autosuspend_delay(dev, 1);
		pm_runtime_use_autosuspend(dev);
	}

	/* A Pi 5's has runtime PM with no delay, so each message queues a suspend. */
	ctlr->auto_runtime_pm = rests_pins || emu_spi_knobs.spi_runtime_pm;
	if (ctlr->auto_runtime_pm) {
		ret = devm_pm_runtime_enable(dev);
		if (ret)
			return ret;
	}

	return devm_spi_register_controller(dev, ctlr);
}

static void emu_spi_show(void *state, struct seq_file *m)
{
	seq_printf(m, "spi_suspends %llu\n", emu_spi_suspends);
}

void emu_spi_init(void)
{
	static const struct emu_knob knobs[] = {
		EMU_KNOB(struct emu_spi_knobs, spi_sleeps, 0, 0, 1),
		EMU_KNOB(struct emu_spi_knobs, spi_late_return_ns, 0, 0, 1000000),
		EMU_KNOB(struct emu_spi_knobs, spi_runtime_pm, 0, 0, 1),
		{ }
	};
	static struct emu_part part = {
		.file = "board",
		.state = &emu_spi_knobs,
		.knobs = knobs,
		.show = emu_spi_show,
	};
	struct emu_spi *s;

	for (s = emu_spis; s < &emu_spis[ARRAY_SIZE(emu_spis)]; s++) {
		s->engine.run = emu_spi_run;
		emu_engine_add(&s->engine);
		scoped_guard(emu) {
			emu_pad_set(s->mosi, EMU_BUS, 0, emu_now());
			emu_pad_set(s->sclk, EMU_BUS, 0, emu_now());
		}
	}
	emu_control_add(&part);
}

static int emu_spi_runtime_suspend(struct device *dev)
{
	/* The kernel's worker pays for its wake-up. */
	if (emu_spi_knobs.spi_runtime_pm)
		emu_cost_use_board();

	scoped_guard(emu)
		emu_spi_suspends++;

	return pinctrl_pm_select_sleep_state(dev);
}

static const struct dev_pm_ops emu_spi_pm_ops = {
	RUNTIME_PM_OPS(emu_spi_runtime_suspend, pinctrl_pm_select_default_state, NULL)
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
