// SPDX-License-Identifier: GPL-2.0
/* What the whole board shares: the clock, chance, bus failures and the log of breaches. */

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/kernel_stat.h>
#include <linux/kstrtox.h>
#include <linux/module.h>
#include <linux/panic_notifier.h>
#include <linux/platform_device.h>
#include <linux/prandom.h>
#include <linux/string.h>
#include <linux/tick.h>
#include <linux/timekeeping.h>

#include "emulator.h"

/* In virtual time an interrupt waits for the end of a delay, so delays are short. */
#define EMU_SLICE_NS		2500
#define EMU_KEPT_BREACHES	8

DEFINE_RAW_SPINLOCK(emu_lock);
struct emu_board emu_board;
bool emu_panicking;

static struct rnd_state emu_rnd;
static char emu_breaches[EMU_KEPT_BREACHES][96];
static unsigned int emu_num_breaches;
static unsigned int emu_failures;

bool emu_clock_is_exact(void)
{
	return IS_ENABLED(CONFIG_UML_TIME_TRAVEL_SUPPORT) && time_travel_mode == TT_MODE_INFCPU;
}

/* Also without emu_lock. ktime_get() moves in steps of 256 ns, too coarse for a 20 ns pulse. */
u64 emu_now(void)
{
	return emu_clock_is_exact() ? READ_ONCE(*um_virtual_ns) : ktime_get_mono_fast_ns();
}

static u64 emu_idle_ns(void)
{
	if (emu_clock_is_exact())
		return READ_ONCE(um_idle_ns);

	return get_cpu_idle_time_us(0, NULL) * NSEC_PER_USEC;
}

/* Keeps the CPU busy, as the cost model says an operation would. */
void emu_spend(u64 ns)
{
	for (; ns > EMU_SLICE_NS; ns -= EMU_SLICE_NS)
		ndelay(EMU_SLICE_NS);
	if (ns)
		ndelay(ns);
}

u32 emu_random(void)
{
	return prandom_u32_state(&emu_rnd);
}

/* Decides whether the next operation on @bus works. */
enum emu_outcome emu_try(enum emu_bus bus)
{
	struct emu_board *b = &emu_board;

	if (!(b->fail_buses & bus))
		return EMU_WORKS;

	if (b->fail_permille) {
		if (emu_random() % 1000 >= b->fail_permille)
			return EMU_WORKS;
	} else if (b->fail_skip) {
		b->fail_skip--;
		return EMU_WORKS;
	} else if (!b->fail_count) {
		return EMU_WORKS;
	} else if (b->fail_count > 0) {
		b->fail_count--;
	}

	emu_failures++;
	if (b->fail_late == 2 ? emu_random() & 1 : b->fail_late)
		return EMU_FAILS_LATE;

	return EMU_FAILS_EARLY;
}

void emu_breach(const char *format, ...)
{
	va_list args;

	if (emu_num_breaches < EMU_KEPT_BREACHES) {
		va_start(args, format);
		vsnprintf(emu_breaches[emu_num_breaches], sizeof(emu_breaches[0]), format, args);
		va_end(args);
	}
	emu_num_breaches++;
}

static int emu_board_act(void *state, const char *word, const char *arg)
{
	u64 seed;
	int pin;

	if (!strcmp(word, "seed") && !kstrtou64(arg, 10, &seed)) {
		prandom_seed_state(&emu_rnd, seed);
	} else if (!strcmp(word, "inputs")) {
		/* As after a reset: a freed GPIO may still be driving. */
		for (pin = 0; pin < EMU_PINS; pin++)
			emu_pad_set_function(pin, EMU_INPUT, emu_now());
	} else if (!strcmp(word, "forgive")) {
		emu_num_breaches = 0;
	} else if (!strcmp(word, "clear")) {
		emu_failures = 0;
		emu_load_clear();
	} else {
		return -EINVAL;
	}

	return 0;
}

static void emu_board_show(void *state, struct seq_file *m)
{
	unsigned int i;

	seq_printf(m, "now_ns %llu\nidle_ns %llu\nfailures %u\n", emu_now(), emu_idle_ns(),
		   emu_failures);
	emu_load_show(m);

	seq_puts(m, "levels");
	for (i = 0; i < EMU_PINS; i++)
		seq_printf(m, " %d", emu_pad_level(i));
	seq_puts(m, "\nfunctions");
	for (i = 0; i < EMU_PINS; i++)
		seq_printf(m, " %d", emu_pad_function(i));

	seq_printf(m, "\nbreaches %u\n", emu_num_breaches);
	for (i = 0; i < min_t(unsigned int, emu_num_breaches, EMU_KEPT_BREACHES); i++)
		seq_printf(m, "breach %s\n", emu_breaches[i]);
}

#define BOARD_KNOB(...)	EMU_KNOB(struct emu_board, __VA_ARGS__)

static const struct emu_knob emu_board_knobs[] = {
	BOARD_KNOB(gpio_ns, 100, 0, 1000000),
	BOARD_KNOB(expander_ns, 50000, 1000, 1000000),
	BOARD_KNOB(spi_message_ns, 5000, 100, 1000000),
	BOARD_KNOB(spi_sleeps, 0, 0, 1),
	BOARD_KNOB(strict, 1, 0, 1),
	BOARD_KNOB(gpio_persists, 1, 0, 1),
	BOARD_KNOB(smbus_only, 0, 0, 1),
	BOARD_KNOB(fail_buses, 0, 0, 15),
	BOARD_KNOB(fail_skip, 0, 0, INT_MAX),
	BOARD_KNOB(fail_count, 0, -1, INT_MAX),
	BOARD_KNOB(fail_permille, 0, 0, 1000),
	BOARD_KNOB(fail_late, 0, 0, 2),
	BOARD_KNOB(busy, 0, 0, 1),
	BOARD_KNOB(irq_probe, 0, 0, 1),
	BOARD_KNOB(flood, 0, 0, 2),
	BOARD_KNOB(flood_gap_us, 50, 1, 1000000),
	{ }
};

static void emu_board_changed(void)
{
	emu_gpio_set_strict(emu_board.strict);
	emu_load_changed();
}

static const struct emu_part emu_board_part = {
	.name = "board",
	.state = &emu_board,
	.knobs = emu_board_knobs,
	.act = emu_board_act,
	.changed = emu_board_changed,
	.show = emu_board_show,
};

/* No program runs at these moments, so the log gets what the pins show. */
void emu_report(const char *when)
{
	emu_chains_report(when);
	emu_dac_report(when);
}

static int emu_panic(struct notifier_block *nb, unsigned long event, void *message)
{
	emu_panicking = true;
	emu_report("panic");

	return NOTIFY_DONE;
}

/* UML's own notifier ends the machine, so this comes first, and later pin changes report too. */
static struct notifier_block emu_panic_nb = { .notifier_call = emu_panic, .priority = INT_MAX };

static struct platform_driver * const emu_drivers[] = {
	&emu_gpio_driver, &emu_expander_driver, &emu_spi_driver, &emu_i2c_driver,
};

/* A board is not unplugged from under its kernel, so the module has no exit. */
static int __init emu_init(void)
{
	int ret;

	prandom_seed_state(&emu_rnd, 1);
	emu_pads_init();
	emu_load_init();
	emu_control_init();
	emu_control_add(&emu_board_part);
	emu_chains_init();
	emu_dac_init();

	ret = platform_register_drivers(emu_drivers, ARRAY_SIZE(emu_drivers));
	if (ret) {
		emu_control_exit();
		return ret;
	}

	return atomic_notifier_chain_register(&panic_notifier_list, &emu_panic_nb);
}
module_init(emu_init);

MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("An emulated board with STP16 LED chains and an STVM100");
MODULE_LICENSE("GPL");
