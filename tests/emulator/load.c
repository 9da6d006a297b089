// SPDX-License-Identifier: GPL-2.0
/*
 * What else runs on the board: code that keeps interrupts off, another
 * device that floods the SPI bus, and a probe that times interrupt latency.
 */

#include <linux/cleanup.h>
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/freezer.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/minmax.h>
#include <linux/spi/spi.h>

#include "emulator.h"

#define EMU_PROBE_NS		4000
#define EMU_FLOOD_LEN		24
#define EMU_FLOOD_ASYNC		2

static struct hrtimer emu_busy_timer, emu_probe_timer;
static struct task_struct *emu_flooder;

static struct {
	u64 busy_ns;
	u64 irq_latency_ns;
	u64 flood_messages;
	u64 flood_errors;
	u64 flood_wait_ns;
} emu_load;

static u32 emu_between(u32 min, u32 max)
{
	guard(raw_spinlock_irqsave)(&emu_lock);

	return min + emu_random() % (max - min + 1);
}

/* Interrupts off for 20 to 300 us, about every 3 ms */
static enum hrtimer_restart emu_be_busy(struct hrtimer *timer)
{
	u32 ns = emu_between(20000, 300000);

	hrtimer_forward_now(timer, emu_between(1500000, 4500000));
	emu_spend(ns);

	guard(raw_spinlock_irqsave)(&emu_lock);
	emu_load.busy_ns += ns;

	return HRTIMER_RESTART;
}

/* Interrupts were off for less than this timer's lateness plus its period. */
static enum hrtimer_restart emu_probe_latency(struct hrtimer *timer)
{
	ktime_t now = ktime_get();
	u64 ns = ktime_sub(now, hrtimer_get_expires(timer)) + EMU_PROBE_NS;

	hrtimer_set_expires(timer, ktime_add_ns(now, EMU_PROBE_NS));

	guard(raw_spinlock_irqsave)(&emu_lock);
	emu_load.irq_latency_ns = max(emu_load.irq_latency_ns, ns);

	return HRTIMER_RESTART;
}

static void emu_flood_complete(void *done)
{
	complete(done);
}

static void emu_flood_once(struct spi_device *spi, u8 *bytes)
{
	struct spi_transfer xfers[] = {
		{ .tx_buf = bytes, .speed_hz = 8000000, .len = 1 },
		{ .tx_buf = bytes + 1, .speed_hz = 8000000 },
	};
	DECLARE_COMPLETION_ONSTACK(done);
	struct spi_message msg;
	u64 start = emu_now();
	int i, ret;

	/* A command and its data, between which other threads can run */
	xfers[1].len = emu_between(1, EMU_FLOOD_LEN - 1);
	for (i = 0; i <= xfers[1].len; i++)
		bytes[i] = emu_between(0, 255);
	spi_message_init_with_transfers(&msg, xfers, ARRAY_SIZE(xfers));

	if (emu_board.flood == EMU_FLOOD_ASYNC) {
		msg.complete = emu_flood_complete;
		msg.context = &done;
		ret = spi_async(spi, &msg);
		if (!ret)
			wait_for_completion(&done);
	} else {
		ret = spi_sync(spi, &msg);
	}

	guard(raw_spinlock_irqsave)(&emu_lock);
	emu_load.flood_messages += !ret;
	emu_load.flood_errors += !!ret;
	emu_load.flood_wait_ns = max(emu_load.flood_wait_ns, emu_now() - start);
}

/* Acts as the driver of the device on the second chip select, while there is one. */
static int emu_flood(void *bytes)
{
	struct device *dev;
	u32 gap;

	set_freezable();
	while (!kthread_freezable_should_stop(NULL)) {
		dev = bus_find_device_by_name(&spi_bus_type, NULL, "spi0.1");
		if (dev) {
			scoped_guard(device, dev)
				if (dev->driver)
					emu_flood_once(to_spi_device(dev), bytes);
			put_device(dev);
		}

		gap = emu_between(1, emu_board.flood_gap_us);
		usleep_range(gap, gap + 1);
	}

	return 0;
}

static void emu_run_timer(struct hrtimer *timer, bool run)
{
	if (!run)
		hrtimer_cancel(timer);
	else if (!hrtimer_active(timer))
		hrtimer_start(timer, EMU_PROBE_NS, HRTIMER_MODE_REL_HARD);
}

/* The control file's lock keeps callers apart. */
void emu_load_changed(void)
{
	static u8 bytes[EMU_FLOOD_LEN];

	emu_run_timer(&emu_busy_timer, emu_board.busy);
	emu_run_timer(&emu_probe_timer, emu_board.irq_probe);

	if (emu_board.flood && IS_ERR_OR_NULL(emu_flooder)) {
		emu_flooder = kthread_run(emu_flood, bytes, "emulated-flood");
	} else if (!emu_board.flood && !IS_ERR_OR_NULL(emu_flooder)) {
		kthread_stop(emu_flooder);
		emu_flooder = NULL;
	}
}

void emu_load_clear(void)
{
	memset(&emu_load, 0, sizeof(emu_load));
}

void emu_load_show(struct seq_file *m)
{
	seq_printf(m, "busy_ns %llu\nirq_latency_ns %llu\n", emu_load.busy_ns,
		   emu_load.irq_latency_ns);
	seq_printf(m, "flood_messages %llu\nflood_errors %llu\nflood_wait_ns %llu\n",
		   emu_load.flood_messages, emu_load.flood_errors, emu_load.flood_wait_ns);
}

void emu_load_init(void)
{
	hrtimer_setup(&emu_busy_timer, emu_be_busy, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	hrtimer_setup(&emu_probe_timer, emu_probe_latency, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
}
