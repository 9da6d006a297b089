// SPDX-License-Identifier: GPL-2.0
/* The cost model: the time that operations take, roughly as on a Raspberry Pi 4. */

#include <linux/delay.h>
#include <linux/minmax.h>

#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"
#include "um.h"

struct emu_costs emu_costs;

static u64 emu_timer_irqs, emu_wake_ups;

/*
 * These two run with interrupts off, on the only CPU. They must not take the
 * board's lock, since the second one runs under the scheduler's.
 */
static void emu_charge_timer(void)
{
	emu_timer_irqs++;
	ndelay(emu_costs.timer_ns);
}

static void emu_charge_wake_up(void)
{
	int most = emu_costs.wake_up_max_ns;
	u32 ns = emu_between(EMU_WAKE_UPS, min(emu_costs.wake_up_min_ns, most), most);

	emu_wake_ups++;
	ndelay(ns);
}

static void emu_cost_show(void *state, struct seq_file *m)
{
	seq_printf(m, "now_ns %llu\nidle_ns %llu\ntimer_irqs %llu\nwake_ups %llu\n", emu_now(),
		   emu_idle_ns(), emu_timer_irqs, emu_wake_ups);
}

static const struct emu_knob emu_cost_knobs[] = {
	EMU_KNOB(struct emu_costs, gpio_ns, 100, 0, 1000000),
	EMU_KNOB(struct emu_costs, expander_ns, 50000, 1000, 20000000),
	EMU_KNOB(struct emu_costs, timer_ns, 3000, 0, 100000),
	EMU_KNOB(struct emu_costs, wake_up_min_ns, 7000, 0, 1000000),
	EMU_KNOB(struct emu_costs, wake_up_max_ns, 17000, 0, 1000000),
	EMU_KNOB(struct emu_costs, spi_message_ns, 5000, 100, 1000000),
	EMU_KNOB(struct emu_costs, spi_poll_ns, 30000, 0, INT_MAX),
	EMU_KNOB(struct emu_costs, spi_percent, 100, 1, 100),
	EMU_KNOB(struct emu_costs, pwm_ns, 3000, 0, 1000000),
	{ }
};

void emu_cost_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.state = &emu_costs,
		.knobs = emu_cost_knobs,
		.show = emu_cost_show,
	};

	emu_control_add(&part);
}

/* On the host's clock, interrupts and wake-ups take their real time. */
void emu_cost_start(void)
{
	if (!emu_clock_is_exact())
		return;

	um_charge_timer = emu_charge_timer;
	um_charge_wake_up = emu_charge_wake_up;
}
