// SPDX-License-Identifier: GPL-2.0
/* Reading and setting an STVM100's DAC, also across suspend. None of it may touch the EEPROM. */

#include <kunit/test.h>

#include "stvm100-fake.h"

/* A write reads twice, sends, and reads back. */
#define WRITE_TRANSFERS		4

static void every_code_is_written_and_read(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	int code;

	stvm100_fake_bind(fake, NULL);
	for (code = 0; code < 128; code++) {
		fake->reading = code % STVM100_READINGS;
		KUNIT_ASSERT_EQ(test, stvm100_fake_write(fake, code), 0);
		KUNIT_ASSERT_EQ(test, fake->code, code);
		KUNIT_ASSERT_EQ(test, stvm100_fake_read(fake), code);
		KUNIT_ASSERT_FALSE(test, fake->wp_high);
	}
}

static void a_read_asks_the_chip(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	KUNIT_ASSERT_EQ(test, stvm100_fake_write(fake, 90), 0);
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 64);
}

static void a_chip_that_is_silent_while_protected_works(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->reading = STVM100_PROTECTED_IS_SILENT;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 64);
	KUNIT_EXPECT_FALSE(test, fake->wp_high);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
}

static void a_code_outside_the_range_is_not_sent(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(10, 100)));
	stvm100_fake_clear(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, -1), -EINVAL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 9), -EINVAL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 101), -EINVAL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 128 + 50), -EINVAL);
	KUNIT_EXPECT_EQ(test, iio_write_channel_attribute(&fake->channel, 50, 0,
							  IIO_CHAN_INFO_SCALE), -EINVAL);
	KUNIT_EXPECT_EQ(test, fake->counts.transfers, 0);

	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 10), 0);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 100), 0);
}

static void a_protected_chip_fails_a_write(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->wp = STVM100_WP_LOW;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 100), -EACCES);
	fake->reading = STVM100_PROTECTED_REFUSES;
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 100), -EACCES);

	/* Nor does the code come back later. */
	fake->wp = STVM100_WP_HIGH;
	stvm100_fake_suspend(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_resume(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->code, 64);
}

static void each_transfer_of_a_write_fails_in_turn(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	int i;

	stvm100_fake_bind(fake, NULL);
	for (i = 0; i < 2 * WRITE_TRANSFERS; i++) {
		unsigned int nth = 1 + i / 2;
		bool late = i % 2;

		/* Reading back shows that the code arrived, if only its acknowledge was lost. */
		bool arrives = late && nth == 3;

		fake->code = 50;
		stvm100_fake_clear(fake);
		fake->faults = (struct stvm100_fake_faults) { nth, nth, late };
		KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 90),
				arrives ? 0 : STVM100_FAKE_ERROR);
		KUNIT_EXPECT_EQ(test, fake->code, arrives ? 90 : 50);
		KUNIT_EXPECT_FALSE(test, fake->wp_high);
	}
}

static void each_read_of_a_write_is_garbled_in_turn(struct kunit *test)
{
	static const unsigned int reads[] = { 1, 2, 4 };
	struct stvm100_fake *fake = test->priv;
	int i;

	stvm100_fake_bind(fake, NULL);
	for (i = 0; i < ARRAY_SIZE(reads); i++) {
		stvm100_fake_clear(fake);
		fake->faults.garbled = reads[i];
		KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 90), -EIO);
		KUNIT_EXPECT_EQ(test, fake->code, 64);
	}
}

static void a_failing_wp_pin_stops_a_write_or_is_tried_again(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	if (!__same_type(fake->gpio.set, fake->gpio.direction_output))
		kunit_skip(test, "setting a GPIO cannot fail in this kernel");

	stvm100_fake_bind(fake, NULL);
	fake->faults.release = true;
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 90), STVM100_FAKE_ERROR);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), STVM100_FAKE_ERROR);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);

	fake->faults = (struct stvm100_fake_faults) { .asserts = 1 };
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 90), 0);
	KUNIT_EXPECT_FALSE(test, fake->wp_high);

	/* The write itself has worked, and the log has the rest. */
	fake->faults.asserts = UINT_MAX;
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 91), 0);
}

static void nothing_is_written_after_shutdown(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->avdd.microvolt = 10000000;
	stvm100_fake_bind(fake, NULL);
	stvm100_fake_shutdown(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 90), -ESHUTDOWN);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -ESHUTDOWN);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
	KUNIT_EXPECT_EQ(test, fake->avdd.times_on, 0);
}

static const struct resume_case {
	const char *name;
	struct property_entry props[STVM100_MAX_PROPS + 1];
	int held;	/* at suspend, after 90 was written; -1 if the panel is off by then */
	bool loses_power;
	int code;
	unsigned int writes;
} resume_table[] = {
	{ "power stays", { }, 90, false, 90, 0 },
	{ "power is lost", { }, 90, true, 90, 1 },
	{ "the chip has another code than was written", { }, 20, true, 20, 1 },
	{ "the panel is off before suspend", { }, -1, true, 90, 1 },
	{ "the code is outside the range", { STVM100_RANGE(30, 99) }, 20, true, 64, 0 },
	{ "the code is outside the range, and power stays",
	  { STVM100_RANGE(30, 99) }, 20, false, 30, 1 },
	{ "the panel may be another one", { STVM100_REMOVABLE }, 90, true, 64, 0 },
};

KUNIT_ARRAY_PARAM_DESC(resume, resume_table, name);

static void resume_puts_the_code_back(struct kunit *test)
{
	const struct resume_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, c->props);
	KUNIT_ASSERT_EQ(test, stvm100_fake_write(fake, 90), 0);
	fake->counts.writes = 0;

	fake->code = c->held;
	fake->absent = c->held < 0;
	stvm100_fake_suspend(fake);
	fake->absent = false;
	if (c->loses_power)
		stvm100_fake_power_cycle(fake);

	KUNIT_EXPECT_EQ(test, stvm100_fake_resume(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->code, c->code);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, c->writes);
}

static void suspend_with_the_panel_off(struct stvm100_fake *fake)
{
	fake->absent = true;
	stvm100_fake_suspend(fake);
	fake->absent = false;
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(fake->test, stvm100_fake_resume(fake), 0);
}

static void resume_does_not_bring_back_a_code_that_was_seen_lost(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	KUNIT_ASSERT_EQ(test, stvm100_fake_write(fake, 20), 0);

	/* One garbled read is no loss. */
	stvm100_fake_clear(fake);
	fake->faults.garbled = 1;
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 20);
	suspend_with_the_panel_off(fake);
	KUNIT_EXPECT_EQ(test, fake->code, 20);

	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 64);
	suspend_with_the_panel_off(fake);
	KUNIT_EXPECT_EQ(test, fake->code, 64);
}

static void resume_brings_back_a_code_that_was_only_read(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	fake->code = 90;
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 90);
	suspend_with_the_panel_off(fake);
	KUNIT_EXPECT_EQ(test, fake->code, 90);
}

static void resume_reports_a_missing_chip(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	stvm100_fake_suspend(fake);
	fake->absent = true;
	KUNIT_EXPECT_EQ(test, stvm100_fake_resume(fake), -ENXIO);
}

static void expect_the_eeprom_untouched(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	if (!fake)
		return;

	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 0);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 64);
}

static struct kunit_case chip_cases[] = {
	KUNIT_CASE(every_code_is_written_and_read),
	KUNIT_CASE(a_read_asks_the_chip),
	KUNIT_CASE(a_chip_that_is_silent_while_protected_works),
	KUNIT_CASE(a_code_outside_the_range_is_not_sent),
	KUNIT_CASE(a_protected_chip_fails_a_write),
	KUNIT_CASE(each_transfer_of_a_write_fails_in_turn),
	KUNIT_CASE(each_read_of_a_write_is_garbled_in_turn),
	KUNIT_CASE(a_failing_wp_pin_stops_a_write_or_is_tried_again),
	KUNIT_CASE(nothing_is_written_after_shutdown),
	KUNIT_CASE_PARAM(resume_puts_the_code_back, resume_gen_params),
	KUNIT_CASE(resume_does_not_bring_back_a_code_that_was_seen_lost),
	KUNIT_CASE(resume_brings_back_a_code_that_was_only_read),
	KUNIT_CASE(resume_reports_a_missing_chip),
	{ }
};

static struct kunit_suite chip_suite = {
	.name = "stvm100-chip",
	.init = stvm100_fake_init,
	.exit = expect_the_eeprom_untouched,
	.test_cases = chip_cases,
};

kunit_test_suite(chip_suite);
