// SPDX-License-Identifier: GPL-2.0
/* Another device on the SPI bus, which floods it with messages. */

#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/freezer.h>
#include <linux/kthread.h>
#include <linux/minmax.h>
#include <linux/sizes.h>
#include <linux/spi/spi.h>
#include <linux/string.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"

#define EMU_FLOOD_HZ		8000000
#define EMU_FLOOD_SHORT		24
#define EMU_FLOOD_ASYNC		2

static struct emu_flood {
	/* Knobs */
	int flood;
	int flood_gap_us;
	int flood_bytes;

	/* Meters */
	u64 messages;
	u64 errors;
	u64 wait_ns;
} emu_flood;

static struct task_struct *emu_flooder;
static u8 emu_flood_data[SZ_4K];

/* Makes up a message and returns its length. */
static unsigned int emu_flood_fill(void)
{
	unsigned int len, i;

	guard(emu)();

	len = emu_flood.flood_bytes ?: emu_between(EMU_FLOOD, 2, EMU_FLOOD_SHORT);
	for (i = 0; i < len; i++)
		emu_flood_data[i] = emu_between(EMU_FLOOD, 0, 255);

	return len;
}

static void emu_flood_complete(void *done)
{
	complete(done);
}

static void emu_flood_once(struct spi_device *spi)
{
	unsigned int len = emu_flood_fill();
	/* A command and its data, between which other threads can run */
	struct spi_transfer xfers[] = {
		{ .tx_buf = emu_flood_data, .speed_hz = EMU_FLOOD_HZ, .len = 1 },
		{ .tx_buf = emu_flood_data + 1, .speed_hz = EMU_FLOOD_HZ, .len = len - 1 },
	};
	DECLARE_COMPLETION_ONSTACK(done);
	struct spi_message msg;
	u64 start = emu_clock();
	int ret;

	spi_message_init_with_transfers(&msg, xfers, len > 1 ? 2 : 1);

	if (emu_flood.flood == EMU_FLOOD_ASYNC) {
		msg.complete = emu_flood_complete;
		msg.context = &done;
		ret = spi_async(spi, &msg);
		if (!ret)
			wait_for_completion(&done);
	} else {
		ret = spi_sync(spi, &msg);
	}

	guard(emu)();
	emu_flood.messages += !ret;
	emu_flood.errors += !!ret;
	emu_flood.wait_ns = max(emu_flood.wait_ns, emu_now() - start);
}

/* Acts as the driver of the device on the second chip select, while there is one. */
static int emu_flood_thread(void *unused)
{
	struct device *dev;
	u32 gap;

	set_freezable();
	while (!kthread_freezable_should_stop(NULL)) {
		dev = bus_find_device_by_name(&spi_bus_type, NULL, "spi0.1");
		if (dev) {
			scoped_guard(device, dev)
				if (dev->driver)
					emu_flood_once(to_spi_device(dev));
			put_device(dev);
		}

		scoped_guard(emu)
			gap = emu_between(EMU_FLOOD, 1, emu_flood.flood_gap_us);
		usleep_range(gap, gap + 1);
	}

	return 0;
}

static void emu_flood_changed(void)
{
	if (emu_flood.flood && IS_ERR_OR_NULL(emu_flooder)) {
		emu_flooder = kthread_run(emu_flood_thread, NULL, "emulated-flood");
	} else if (!emu_flood.flood && !IS_ERR_OR_NULL(emu_flooder)) {
		kthread_stop(emu_flooder);
		emu_flooder = NULL;
	}
}

static int emu_flood_act(void *state, const char *word, const char *arg)
{
	if (strcmp(word, "clear"))
		return EMU_UNKNOWN_WORD;

	emu_flood.messages = 0;
	emu_flood.errors = 0;
	emu_flood.wait_ns = 0;

	return 0;
}

static void emu_flood_show(void *state, struct seq_file *m)
{
	seq_printf(m, "flood_messages %llu\nflood_errors %llu\nflood_wait_ns %llu\n",
		   emu_flood.messages, emu_flood.errors, emu_flood.wait_ns);
}

static const struct emu_knob emu_flood_knobs[] = {
	EMU_KNOB(struct emu_flood, flood, 0, 0, EMU_FLOOD_ASYNC),
	EMU_KNOB(struct emu_flood, flood_gap_us, 50, 1, 1000000),
	EMU_KNOB(struct emu_flood, flood_bytes, 0, 0, sizeof(emu_flood_data)),
	{ }
};

void emu_flood_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.state = &emu_flood,
		.knobs = emu_flood_knobs,
		.act = emu_flood_act,
		.changed = emu_flood_changed,
		.show = emu_flood_show,
	};

	emu_control_add(&part);
}
