// SPDX-License-Identifier: GPL-2.0
/* What the STVM100's driver makes of a board's description. */

#include <kunit/test.h>

#include <linux/iio/iio.h>

#include "stvm100-fake.h"

struct board_case {
	const char *name;
	int avdd_uv;
	struct property_entry props[STVM100_MAX_PROPS + 1];
};

static bool has_scale(struct stvm100_fake *fake)
{
	return iio_channel_has_info(fake->channel.channel, IIO_CHAN_INFO_SCALE) ||
	       iio_channel_has_info(fake->channel.channel, IIO_CHAN_INFO_OFFSET);
}

static void probe_and_unbind_write_nothing(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->wp_high = true;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_STREQ(test, fake->channel.indio_dev->name, "stvm100");
	KUNIT_EXPECT_FALSE(test, fake->wp_high);

	stvm100_fake_unbind(fake);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
}

static void only_vdd_is_switched_on(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->vdd.microvolt = 3300000;
	fake->avdd.microvolt = 10000000;
	stvm100_fake_bind(fake, NULL);
	KUNIT_EXPECT_TRUE(test, fake->vdd.on);

	stvm100_fake_unbind(fake);
	KUNIT_EXPECT_FALSE(test, fake->vdd.on);
	KUNIT_EXPECT_EQ(test, fake->avdd.times_on, 0);
}

static void a_broken_vdd_fails_probe(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->vdd.microvolt = 3300000;
	fake->vdd.broken = true;
	KUNIT_EXPECT_FALSE(test, stvm100_fake_try_bind(fake, STVM100_PROPS(STVM100_REMOVABLE)));
}

static void the_adapter_must_send_and_receive_a_byte(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->functionality = I2C_FUNC_SMBUS_READ_BYTE | I2C_FUNC_SMBUS_BYTE_DATA;
	KUNIT_EXPECT_FALSE(test, stvm100_fake_try_bind(fake, NULL));
	KUNIT_EXPECT_EQ(test, fake->counts.transfers, 0);
}

static void no_chip_fails_probe_and_leaves_the_board_safe(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->vdd.microvolt = 3300000;
	fake->absent = true;
	KUNIT_EXPECT_FALSE(test, stvm100_fake_try_bind(fake, NULL));
	KUNIT_EXPECT_FALSE(test, fake->vdd.on);
	KUNIT_EXPECT_FALSE(test, fake->wp_high);
}

static void probe_waits_for_a_busy_chip(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->wp = STVM100_WP_HIGH;
	fake->avdd.on = true;
	fake->programming = true;
	fake->polls_left = 1;
	KUNIT_EXPECT_TRUE(test, stvm100_fake_try_bind(fake, NULL));
}

static void expect_a_fixture(struct kunit *test, const struct property_entry *props)
{
	struct stvm100_fake *fake = test->priv;

	fake->absent = true;
	stvm100_fake_bind(fake, props);
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), -ENXIO);
	KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, 3), -ENXIO);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -ENXIO);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);

	fake->absent = false;
	fake->code = 12;
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 12);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 12);
}

static void a_removable_chip_may_come_later(struct kunit *test)
{
	expect_a_fixture(test, STVM100_PROPS(STVM100_REMOVABLE));
}

static void a_chip_without_firmware_may_come_later(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->no_firmware = true;
	fake->wp = STVM100_WP_HIGH;
	expect_a_fixture(test, NULL);
}

static void the_range_is_offered(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	const int expected[] = { 10, 1, 100 };
	const int *range;
	int type, length;

	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(10, 100)));
	KUNIT_ASSERT_EQ(test, iio_read_avail_channel_attribute(&fake->channel, &range, &type,
							       &length, IIO_CHAN_INFO_RAW),
			IIO_AVAIL_RANGE);
	KUNIT_EXPECT_MEMEQ(test, range, &expected[0], sizeof(expected));
}

static void probe_moves_the_dac_into_the_range(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(20, 45)));
	KUNIT_EXPECT_EQ(test, fake->code, 45);
	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(80, 110)));
	KUNIT_EXPECT_EQ(test, fake->code, 80);
	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 0);
}

static void a_protected_chip_outside_the_range_still_binds(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	fake->wp = STVM100_WP_LOW;
	stvm100_fake_bind(fake, STVM100_PROPS(STVM100_RANGE(20, 45)));
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 64);
}

static const struct scale_case {
	struct board_case board;
	int scale[2];
	int offset[2];
} scale_table[] = {
	{ { "the datasheet's divider", 10000000,
	    { STVM100_RSET(24900), STVM100_R1(200000), STVM100_R2(200000) } },
	  { -15, 687751004 }, { -317, 720000000 } },
	{ { "a divider beyond the ratings", 25000000,
	    { STVM100_RSET(1000), STVM100_R1(10000), STVM100_R2(40000) } },
	  { -78, 125000000 }, { -255, 0 } },
	{ { "two ends", 0, { STVM100_ENDS(-500000, -3040000) } }, { -20, 0 }, { 25, 0 } },
};

KUNIT_ARRAY_PARAM_DESC(scale, scale_table, board.name);

static void a_whole_circuit_gives_a_scale(struct kunit *test)
{
	const struct scale_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;
	int parts[2];

	fake->avdd.microvolt = c->board.avdd_uv;
	stvm100_fake_bind(fake, c->board.props);

	KUNIT_EXPECT_EQ(test, iio_read_channel_scale(&fake->channel, &parts[0], &parts[1]),
			IIO_VAL_INT_PLUS_NANO);
	KUNIT_EXPECT_MEMEQ(test, &parts[0], &c->scale[0], sizeof(parts));
	KUNIT_EXPECT_EQ(test, iio_read_channel_offset(&fake->channel, &parts[0], &parts[1]),
			IIO_VAL_INT_PLUS_NANO);
	KUNIT_EXPECT_MEMEQ(test, &parts[0], &c->offset[0], sizeof(parts));
}

static const struct board_case partial_table[] = {
	{ "nothing" },
	{ "AVDD alone", 10000000 },
	{ "no AVDD", 0, { STVM100_RSET(24900), STVM100_R1(1000), STVM100_R2(1000) } },
	{ "an AVDD that cannot be read", -EINVAL,
	  { STVM100_RSET(24900), STVM100_R1(1000), STVM100_R2(1000) } },
	{ "no R2", 10000000, { STVM100_RSET(24900), STVM100_R1(1000) } },
};

KUNIT_ARRAY_PARAM_DESC(partial, partial_table, name);

static void no_scale_is_guessed(struct kunit *test)
{
	const struct board_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;
	int whole, nano;

	fake->avdd.microvolt = c->avdd_uv;
	stvm100_fake_bind(fake, c->props);
	KUNIT_EXPECT_FALSE(test, has_scale(fake));
	KUNIT_EXPECT_EQ(test, iio_read_channel_offset(&fake->channel, &whole, &nano), -EINVAL);
}

static const struct board_case bad_table[] = {
	{ "a range of one code", 0, { STVM100_RANGE(50, 50) } },
	{ "a range beyond the codes", 0, { STVM100_RANGE(0, 128) } },
	{ "half a range", 0, { PROPERTY_ENTRY_U32("st,raw-range", 5) } },
	{ "no resistance", 0, { STVM100_R2(0) } },
	{ "two resistances", 0, { STVM100_PAIR("st,r1-ohms", 1, 2) } },
	{ "equal ends", 0, { STVM100_ENDS(5, 5) } },
	{ "one end", 0, { PROPERTY_ENTRY_U32("st,vcom-range-microvolt", 5) } },
	{ "two circuits", 10000000, { STVM100_RSET(24900), STVM100_ENDS(1, 5000000) } },
	{ "a divider that leaves no VCOM", 10000000,
	  { STVM100_RSET(10), STVM100_R1(200000), STVM100_R2(200000) } },
};

KUNIT_ARRAY_PARAM_DESC(bad, bad_table, name);

static void a_bad_description_fails_before_any_transfer(struct kunit *test)
{
	const struct board_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;

	fake->avdd.microvolt = c->avdd_uv;
	KUNIT_EXPECT_FALSE(test, stvm100_fake_try_bind(fake, c->props));
	KUNIT_EXPECT_EQ(test, fake->counts.transfers, 0);
}

static struct kunit_case probe_cases[] = {
	KUNIT_CASE(probe_and_unbind_write_nothing),
	KUNIT_CASE(only_vdd_is_switched_on),
	KUNIT_CASE(a_broken_vdd_fails_probe),
	KUNIT_CASE(the_adapter_must_send_and_receive_a_byte),
	KUNIT_CASE(no_chip_fails_probe_and_leaves_the_board_safe),
	KUNIT_CASE(probe_waits_for_a_busy_chip),
	KUNIT_CASE(a_removable_chip_may_come_later),
	KUNIT_CASE(a_chip_without_firmware_may_come_later),
	KUNIT_CASE(the_range_is_offered),
	KUNIT_CASE(probe_moves_the_dac_into_the_range),
	KUNIT_CASE(a_protected_chip_outside_the_range_still_binds),
	KUNIT_CASE_PARAM(a_whole_circuit_gives_a_scale, scale_gen_params),
	KUNIT_CASE_PARAM(no_scale_is_guessed, partial_gen_params),
	KUNIT_CASE_PARAM(a_bad_description_fails_before_any_transfer, bad_gen_params),
	{ }
};

static struct kunit_suite probe_suite = {
	.name = "stvm100-probe",
	.init = stvm100_fake_init,
	.test_cases = probe_cases,
};

kunit_test_suite(probe_suite);
