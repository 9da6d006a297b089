// SPDX-License-Identifier: GPL-2.0
/* The cost model: the time that operations take, roughly as on a Raspberry Pi 4. */

#include <linux/delay.h>
#include <linux/irqflags.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/string.h>
#include <linux/timekeeping.h>

#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"
#include "um.h"

#define EMU_FREE_READS	4096

struct emu_costs emu_costs;

static u64 emu_timer_irqs, emu_wake_ups, emu_plans, emu_dozed_ns;
static u64 emu_loaded_at, emu_reads_since_waking;
static u64 emu_handler_began, emu_handler_ns;
static struct task_struct *emu_unpaid;

static u32 emu_draw_ns(int least, int most)
{
	return emu_between(EMU_WAKE_UPS, min(least, most), most);
}

/*
 * The kernel's own threads tidy up at times that depend on all that has happened since the boot.
 * If that took time, no test could be repeated alone. So they pay only if they use the board.
 */
static bool emu_is_housekeeper(void)
{
	return current->flags & PF_KTHREAD &&
	       (current->start_time <= emu_loaded_at || str_has_prefix(current->comm, "kworker"));
}

/*
 * UML charges for reading the clock, so that a loop which waits for it ends. Python also reads it
 * as it imports a module for the first time, so a program pays only once it seems to be waiting.
 */
static bool emu_clock_is_free(void)
{
	if (current->flags & PF_KTHREAD)
		return emu_is_housekeeper();

	return ++emu_reads_since_waking <= EMU_FREE_READS;
}

/* The idle task also takes interrupts that came while it was handling one. */
static bool emu_ends_idle_time(void)
{
	static u64 idle_ns;
	u64 before = idle_ns;

	idle_ns = emu_idle_ns();

	return is_idle_task(current) && idle_ns != before;
}

/*
 * These three run with interrupts off, on the only CPU. They must not take the
 * board's lock, since wake-ups are charged under the scheduler's.
 */
static void emu_charge_timer(void)
{
	u32 ns;

	if (emu_ends_idle_time() && emu_costs.doze_max_ns) {
		ns = emu_draw_ns(emu_costs.doze_min_ns, emu_costs.doze_max_ns);
		emu_dozed_ns += ns;
		ndelay(ns);
	}

	emu_timer_irqs++;
	ndelay(emu_costs.timer_ns);
	emu_handler_began = emu_clock();
}

static void emu_pay_wake_up(void)
{
	emu_wake_ups++;
	ndelay(emu_draw_ns(emu_costs.wake_up_min_ns, emu_costs.wake_up_max_ns));
}

static void emu_charge_wake_up(void)
{
	if (!(current->flags & PF_KTHREAD))
		emu_reads_since_waking = 0;

	if (emu_is_housekeeper())
		emu_unpaid = current;
	else
		emu_pay_wake_up();
}

void emu_cost_use_board(void)
{
	/* A wake-up cannot come in such a stretch, so the debt waits for the next use. */
	if (irqs_disabled())
		return;

	guard(irqsave)();

	if (in_task() && emu_unpaid == current) {
		emu_unpaid = NULL;
		emu_pay_wake_up();
	}
}

void emu_cost_time_handler(void)
{
	if (emu_clock_is_exact() && in_hardirq())
		emu_handler_ns = max(emu_handler_ns, emu_clock() - emu_handler_began);
}

void emu_cost_discount(u64 ns)
{
	if (emu_clock_is_exact() && in_hardirq())
		emu_handler_began += ns;
}

/* tests/rig/host/planner-charge.c calls this before each run of the driver's planner. */
static void emu_charge_plan(void)
{
	emu_plans++;
	emu_spend((u64)emu_costs.plan_instructions * emu_costs.instruction_ns);
	emu_cost_time_handler();
}

static int emu_cost_act(void *state, const char *word, const char *arg)
{
	if (strcmp(word, "clear"))
		return EMU_UNKNOWN_WORD;

	emu_handler_ns = 0;

	return 0;
}

static void emu_cost_show(void *state, struct seq_file *m)
{
	seq_printf(m, "now_ns %llu\nidle_ns %llu\ntimer_irqs %llu\nwake_ups %llu\n", emu_now(),
		   emu_idle_ns() + emu_dozed_ns, emu_timer_irqs, emu_wake_ups);
	seq_printf(m, "plans %llu\nhandler_ns %llu\n", emu_plans, emu_handler_ns);
}

static const struct emu_knob emu_cost_knobs[] = {
	EMU_KNOB(struct emu_costs, gpio_ns, 100, 0, 1000000),
	EMU_KNOB(struct emu_costs, gpio_read_ns, 100, 0, 1000000),
	EMU_KNOB(struct emu_costs, expander_ns, 50000, 1000, 20000000),
	EMU_KNOB(struct emu_costs, timer_ns, 3000, 0, 100000),
	EMU_KNOB(struct emu_costs, wake_up_min_ns, 7000, 0, 1000000),
	EMU_KNOB(struct emu_costs, wake_up_max_ns, 17000, 0, 1000000),
	EMU_KNOB(struct emu_costs, doze_min_ns, 0, 0, 1000000),
	EMU_KNOB(struct emu_costs, doze_max_ns, 0, 0, 1000000),
	EMU_KNOB(struct emu_costs, spi_message_ns, 5000, 100, 1000000),
	EMU_KNOB(struct emu_costs, spi_poll_ns, 30000, 0, INT_MAX),
	EMU_KNOB(struct emu_costs, spi_percent, 100, 1, 100),
	EMU_KNOB(struct emu_costs, pwm_ns, 3000, 0, 1000000),
	EMU_KNOB(struct emu_costs, plan_instructions, 0, 0, 100000000),
	EMU_KNOB(struct emu_costs, instruction_ns, 1, 0, 100),
	{ }
};

void emu_cost_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.state = &emu_costs,
		.knobs = emu_cost_knobs,
		.act = emu_cost_act,
		.show = emu_cost_show,
	};

	emu_control_add(&part);
}

/* On the host's clock, interrupts and wake-ups take their real time. */
void emu_cost_start(void)
{
	if (!emu_clock_is_exact())
		return;

	emu_loaded_at = ktime_get_ns();
	um_clock_is_free = emu_clock_is_free;
	um_charge_plan = emu_charge_plan;
	um_charge_timer = emu_charge_timer;
	um_charge_wake_up = emu_charge_wake_up;
}
