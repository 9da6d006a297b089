// SPDX-License-Identifier: GPL-2.0
/* Programming an STVM100's EEPROM: the right code, once, or an error. */

#include <kunit/test.h>
#include <linux/string.h>

#include "stvm100-fake.h"

/*
 * A store reads twice with AVDD off and twice with it on. It then moves the DAC away
 * and back, reading each time, and programs.
 */
#define AWAY_TRANSFER		5
#define PROGRAM_TRANSFER	9

/* Leaves the DAC at @code and the EEPROM at 64, with nothing counted. */
static void start_from(struct stvm100_fake *fake, int code)
{
	stvm100_fake_clear(fake);
	fake->eeprom = 64;
	KUNIT_ASSERT_EQ(fake->test, stvm100_fake_write(fake, code), 0);
	stvm100_fake_clear(fake);
}

static void expect_at_rest(struct stvm100_fake *fake, int code)
{
	KUNIT_EXPECT_EQ(fake->test, fake->code, code);
	KUNIT_EXPECT_FALSE(fake->test, fake->programming);
	KUNIT_EXPECT_FALSE(fake->test, fake->wp_high);
	KUNIT_EXPECT_FALSE(fake->test, fake->avdd.on);
}

static void a_store_programs_once_under_every_reading(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	unsigned int i;

	stvm100_fake_bind(fake, NULL);
	for (i = 0; i < 2 * STVM100_READINGS; i++) {
		int code = i * 127 / (2 * STVM100_READINGS - 1);

		fake->reading = i / 2;
		fake->program_polls = i % 2;
		start_from(fake, code);
		KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
		KUNIT_EXPECT_EQ(test, fake->eeprom, code);
		KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 1);
		expect_at_rest(fake, code);
	}
}

static void only_a_1_stores(struct kunit *test)
{
	static const char * const bad[] = {
		"2", "10", "100", "064", "0x40", "1.25", "1,25", "1 V", "", "\n", "-1", "timer",
	};
	struct stvm100_fake *fake = test->priv;
	int i;

	stvm100_fake_bind(fake, NULL);
	start_from(fake, 90);
	for (i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ_MSG(test, stvm100_fake_echo_store(fake, bad[i]), -EINVAL,
				    "for \"%s\"", bad[i]);
	KUNIT_EXPECT_EQ(test, stvm100_fake_echo_store(fake, "0\n"), 2);
	KUNIT_EXPECT_EQ(test, fake->counts.transfers, 0);

	KUNIT_EXPECT_EQ(test, stvm100_fake_echo_store(fake, " 1\r\n"), 4);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 90);

	start_from(fake, 91);
	KUNIT_EXPECT_EQ(test, stvm100_fake_echo_store(fake, "01"), 2);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 91);
}

static void a_store_stays_inside_the_range(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	int code;

	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(70, 71)));
	stvm100_fake_power_cycle(fake);
	stvm100_fake_clear(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -EINVAL);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);

	for (code = 70; code <= 71; code++) {
		start_from(fake, code);
		KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
		KUNIT_EXPECT_EQ(test, fake->eeprom, code);
		KUNIT_EXPECT_EQ(test, fake->counts.least, 70);
		KUNIT_EXPECT_EQ(test, fake->counts.greatest, 71);
	}
}

static void a_low_wp_is_never_a_success(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->wp = STVM100_WP_LOW;
	stvm100_fake_bind(fake, NULL);
	for (fake->reading = 0; fake->reading < STVM100_READINGS; fake->reading++)
		KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake),
				fake->reading & STVM100_PROTECTED_IS_SILENT ? -ENXIO : -EACCES);
	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 0);

	fake->wp = STVM100_WP_HIGH;
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
}

static void programming_that_never_ends_times_out(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->program_polls = UINT_MAX;
	fake->reading = STVM100_BUSY_ANSWERS_READS;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -ETIMEDOUT);
	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 1);
	KUNIT_EXPECT_FALSE(test, fake->wp_high);
}

static void a_loss_of_power_is_no_success(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	start_from(fake, 90);
	fake->faults.power = true;
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -ETIMEDOUT);
	expect_at_rest(fake, 64);
}

static void avdd_is_on_only_while_it_is_needed(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->avdd.microvolt = 10000000;
	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(70, 100)));
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -EINVAL);
	start_from(fake, 90);
	KUNIT_EXPECT_EQ(test, fake->avdd.times_on, 0);

	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 90);
	expect_at_rest(fake, 90);

	start_from(fake, 91);
	fake->faults.first = 3;
	fake->faults.last = 3;
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), STVM100_FAKE_ERROR);
	KUNIT_EXPECT_EQ(test, fake->avdd.times_on, 2);
	expect_at_rest(fake, 91);
}

static void a_broken_avdd_stops_a_store(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->avdd.microvolt = 10000000;
	fake->avdd.broken = true;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), STVM100_FAKE_ERROR);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
}

static void each_transfer_of_a_store_fails_in_turn(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	int i, ret;

	stvm100_fake_bind(fake, NULL);
	for (i = 0; i < 2 * (PROGRAM_TRANSFER + 3); i++) {
		unsigned int nth = 1 + i / 2;
		bool late = i % 2;

		start_from(fake, 50);
		fake->faults = (struct stvm100_fake_faults) { nth, nth, late };
		ret = stvm100_fake_store(fake);
		KUNIT_EXPECT_GE(test, fake->counts.transfers, nth);
		KUNIT_EXPECT_LE(test, fake->counts.even_bytes, 1);
		expect_at_rest(fake, 50);

		/* Only a lost acknowledge of the even byte leaves a failed store programmed. */
		KUNIT_EXPECT_TRUE(test, !ret || ret == STVM100_FAKE_ERROR);
		KUNIT_EXPECT_EQ(test, fake->eeprom,
				!ret || (late && nth == PROGRAM_TRANSFER) ? 50 : 64);
		if (nth >= PROGRAM_TRANSFER)
			KUNIT_EXPECT_EQ(test, !ret, nth > PROGRAM_TRANSFER);
	}
}

static void each_read_of_a_store_is_garbled_in_turn(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	int nth, ret, refused = 0;

	stvm100_fake_bind(fake, NULL);
	for (nth = 1; nth <= PROGRAM_TRANSFER + 3; nth++) {
		start_from(fake, 50);
		fake->faults.garbled = nth;
		ret = stvm100_fake_store(fake);
		KUNIT_EXPECT_EQ(test, fake->eeprom, ret ? 64 : 50);
		expect_at_rest(fake, 50);
		refused += ret == -EIO;
	}
	KUNIT_EXPECT_EQ(test, refused, 5);
}

/* The bus dies just after the DAC has moved to @stray. */
static void expect_stray_is_never_taken_up(struct kunit *test, bool by_store, int stray)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, NULL);
	start_from(fake, 50);
	fake->faults.first = by_store ? AWAY_TRANSFER + 1 : 4;
	fake->faults.last = UINT_MAX;
	KUNIT_EXPECT_EQ(test, by_store ? stvm100_fake_store(fake) : stvm100_fake_write(fake, stray),
			STVM100_FAKE_ERROR);
	expect_at_rest(fake, stray);

	fake->faults.last = 0;
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -EIO);
	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 0);

	stvm100_fake_suspend(fake);
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, stvm100_fake_resume(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->code, 50);

	/* Until a user asks for it */
	start_from(fake, stray);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->eeprom, stray);
}

static void what_a_failed_write_leaves_is_never_taken_up(struct kunit *test)
{
	expect_stray_is_never_taken_up(test, false, 90);
}

static void what_a_failed_store_leaves_is_never_taken_up(struct kunit *test)
{
	expect_stray_is_never_taken_up(test, true, 51);
}

static struct kunit_case store_cases[] = {
	KUNIT_CASE(a_store_programs_once_under_every_reading),
	KUNIT_CASE(only_a_1_stores),
	KUNIT_CASE(a_store_stays_inside_the_range),
	KUNIT_CASE(a_low_wp_is_never_a_success),
	KUNIT_CASE(programming_that_never_ends_times_out),
	KUNIT_CASE(a_loss_of_power_is_no_success),
	KUNIT_CASE(avdd_is_on_only_while_it_is_needed),
	KUNIT_CASE(a_broken_avdd_stops_a_store),
	KUNIT_CASE(each_transfer_of_a_store_fails_in_turn),
	KUNIT_CASE(each_read_of_a_store_is_garbled_in_turn),
	KUNIT_CASE(what_a_failed_write_leaves_is_never_taken_up),
	KUNIT_CASE(what_a_failed_store_leaves_is_never_taken_up),
	{ }
};

static struct kunit_suite store_suite = {
	.name = "stvm100-store",
	.init = stvm100_fake_init,
	.test_cases = store_cases,
};

kunit_test_suite(store_suite);
