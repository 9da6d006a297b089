// SPDX-License-Identifier: GPL-2.0
/* What stays lit in suspend, after shutdown or unbind, and in a panic. */

#include <linux/irqflags.h>
#include <linux/panic_notifier.h>

#include "chain.h"
#include "panic.h"
#include "user-fake.h"

#define RETAINING	STP16_WITH(STP16_LED(0), \
				   STP16_LED(1), STP16_FLAG("retain-state-suspended"), \
				   STP16_LED(2), STP16_FLAG("retain-state-shutdown"), \
				   STP16_LED(3), STP16_FLAG("retain-state-suspended"), \
				   STP16_FLAG("retain-state-shutdown"))

static const struct board_case {
	const char *name;
	struct stp16_board board;
} retaining_table[] = {
	{ "GPIOs", { RETAINING } },
	{ "no /OE", { RETAINING, .unwired = BIT(STP16_PIN_OE) } },
	{ "SPI", { RETAINING, .spi = true } },
};

KUNIT_ARRAY_PARAM_DESC(retaining, retaining_table, name);

/* The last LED stays off. */
static void dim_three_leds(struct kunit *test)
{
	const struct board_case *c = test->param_value;

	stp16_fake_bind(test, &c->board);
	STP16_PUT(test, "frame", 0, 50, 100, 150);
	STP16_AWAIT_FLASHING(test, BIT(0) | BIT(1) | BIT(2));
}

static void suspend_keeps_the_retained_leds_and_resume_brings_all_back(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	dim_three_leds(test);
	stp16_fake_suspend(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(1));

	STP16_PUT(test, "frame", 0, 255, 0, 255);
	stp16_chips_power_up(&fake->chips, !(fake->board.unwired & BIT(STP16_PIN_OE)));
	stp16_fake_resume(test);
	STP16_AWAIT_LIT(test, BIT(0) | BIT(2));
	KUNIT_EXPECT_FALSE(test, stp16_user_look(test).detecting);
}

static void shutdown_keeps_the_retained_leds(struct kunit *test)
{
	dim_three_leds(test);
	stp16_fake_shutdown(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(2));
}

static void unbind_keeps_the_retained_leds_and_no_file(struct kunit *test)
{
	dim_three_leds(test);
	stp16_fake_unbind(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(2));
	STP16_EXPECT_ERROR(test, "leds", -ENOENT);
	STP16_EXPECT_ERROR(test, "frame", -ENOENT);
	STP16_EXPECT_ERROR(test, "faults", -ENOENT);
}

static void a_suspended_matrix_has_no_row_selected(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	STP16_BIND(test, .length = 1, .row_lines = 2);
	STP16_PUT(test, "frame", 15, 255, 255);
	STP16_AWAIT_FLASHING(test, BIT(15) | BIT(16));
	stp16_fake_suspend(test);
	KUNIT_EXPECT_TRUE(test, stp16_chips_get(&fake->chips, STP16_PIN_OE));
	KUNIT_EXPECT_FALSE(test, stp16_chips_get(&fake->chips, STP16_PIN_ROW));
	KUNIT_EXPECT_FALSE(test, stp16_chips_get(&fake->chips, STP16_PIN_ROW + 1));
}

static void detection_waits_for_resume(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	STP16_BIND(test);
	stp16_fake_suspend(test);
	fake->chips.faulty = BIT(4);
	STP16_ECHO(test, "fault_detect_interval_ms", "1000");
	KUNIT_EXPECT_EQ(test, stp16_user_echo(test, "fault_detect", "1"), -ECANCELED);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).entries, 0);

	stp16_fake_resume(test);
	STP16_AWAIT_FILE(test, "faults", "4");
}

/* Tells the chain alone of a panic. Its picture must be steady, as nothing stops its thread. */
static void panic_chain(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	struct stp16_chain *chain = dev_get_drvdata(fake->dev);
	struct notifier_block *own = &chain->panic->notifier, *listed;
	unsigned long flags;

	local_irq_save(flags);
	for (listed = rcu_dereference_raw(panic_notifier_list.head); listed;
	     listed = rcu_dereference_raw(listed->next))
		if (listed == own)
			own->notifier_call(own, 0, NULL);
	local_irq_restore(flags);
}

static void a_panic_blanks_the_chain(struct kunit *test)
{
	STP16_BIND(test, .spi = true, STP16_WITH(STP16_LED(0), STP16_ON));
	STP16_AWAIT_LIT(test, BIT(0));
	panic_chain(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, 0);
}

static void a_panic_shows_its_indicators_and_lets_them_blink(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	STP16_BIND(test, STP16_WITH(STP16_LED(0), STP16_ON,
				    STP16_LED(7), STP16_FLAG("panic-indicator"),
				    STP16_LED(20), STP16_FLAG("panic-indicator")));
	STP16_AWAIT_LIT(test, BIT(0));
	stp16_chips_power_up(&fake->chips, true);
	panic_chain(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(7) | BIT(20));
	KUNIT_EXPECT_FALSE(test, stp16_user_look(test).detecting);

	STP16_ECHO(test, STP16_OUT(0, "brightness"), "255");
	STP16_ECHO(test, STP16_OUT(7, "brightness"), "0");
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(20));
	STP16_ECHO(test, STP16_OUT(7, "brightness"), "1");
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, BIT(7) | BIT(20));
}

static struct kunit_case power_cases[] = {
	KUNIT_CASE_PARAM(suspend_keeps_the_retained_leds_and_resume_brings_all_back,
			 retaining_gen_params),
	KUNIT_CASE_PARAM(shutdown_keeps_the_retained_leds, retaining_gen_params),
	KUNIT_CASE_PARAM(unbind_keeps_the_retained_leds_and_no_file, retaining_gen_params),
	KUNIT_CASE(a_suspended_matrix_has_no_row_selected),
	KUNIT_CASE(detection_waits_for_resume),
	KUNIT_CASE(a_panic_blanks_the_chain),
	KUNIT_CASE(a_panic_shows_its_indicators_and_lets_them_blink),
	{ }
};

static struct kunit_suite power_suite = {
	.name = "stp16-power",
	.init = stp16_fake_init,
	.test_cases = power_cases,
};

kunit_test_suite(power_suite);
