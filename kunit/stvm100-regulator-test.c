// SPDX-License-Identifier: GPL-2.0
/* An STVM100's VCOM as a regulator, seen by a panel's driver. */

#include <kunit/test.h>
#include <linux/regulator/consumer.h>

#include "stvm100-fake.h"

/* An e-paper panel: -0.5 V at code 0, and 20 mV less for each code */
#define E_PAPER		STVM100_ENDS(-500000, -3040000)
#define MAGNITUDE(code)	(500000 + 20000 * (code))

/* A TFT panel: 5 V at code 0, and 10 mV less for each code */
#define TFT		STVM100_ENDS(5000000, 3730000)

KUNIT_DEFINE_ACTION_WRAPPER(put_vcom, regulator_put, struct regulator *);

/* The constraints that a device tree with these two limits gives */
static void set_limits(struct stvm100_fake *fake, int min_uv, int max_uv)
{
	if (!IS_ENABLED(CONFIG_STVM100_REGULATOR))
		kunit_skip(fake->test, "the driver lacks CONFIG_STVM100_REGULATOR");

	fake->has_regulator = true;
	fake->vcom.constraints = (struct regulation_constraints) {
		.name = "stvm100-fake-vcom",
		.min_uV = min_uv,
		.max_uV = max_uv,
		.apply_uV = min_uv && max_uv,
		.valid_ops_mask = REGULATOR_CHANGE_STATUS,
	};
	if (min_uv != max_uv)
		fake->vcom.constraints.valid_ops_mask |= REGULATOR_CHANGE_VOLTAGE;
}

static struct regulator *get_vcom(struct stvm100_fake *fake, int min_uv, int max_uv,
				  const struct property_entry *props)
{
	struct regulator *vcom;

	set_limits(fake, min_uv, max_uv);
	stvm100_fake_bind(fake, props);
	vcom = regulator_get_exclusive(NULL, fake->vcom.constraints.name);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(fake->test, vcom);
	KUNIT_ASSERT_EQ(fake->test, kunit_add_action_or_reset(fake->test, put_vcom, vcom), 0);

	return vcom;
}

static void there_is_none_without_the_child(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	set_limits(fake, 500000, 600000);
	fake->has_regulator = false;
	stvm100_fake_bind(fake, STVM100_PROPS(E_PAPER));
	KUNIT_EXPECT_EQ(test, PTR_ERR(regulator_get_optional(NULL, fake->vcom.constraints.name)),
			-ENODEV);
}

static void a_child_gives_one_only_with_the_option(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	fake->has_regulator = true;
	fake->vcom.constraints.name = "stvm100-fake-vcom";
	stvm100_fake_bind(fake, STVM100_PROPS(E_PAPER));
	vcom = regulator_get_optional(NULL, fake->vcom.constraints.name);
	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(vcom),
			IS_ENABLED(CONFIG_STVM100_REGULATOR) ? 0 : -ENODEV);
	regulator_put(vcom);
}

static void the_voltage_is_the_chips_magnitude(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	vcom = get_vcom(fake, 0, 0, STVM100_PROPS(E_PAPER, STVM100_RANGE(70, 90)));

	/* Also for a code outside the range, and one that the driver has not written */
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, regulator_get_voltage(vcom), MAGNITUDE(64));
	fake->code = 80;
	KUNIT_EXPECT_EQ(test, regulator_get_voltage(vcom), MAGNITUDE(80));
	fake->absent = true;
	KUNIT_EXPECT_EQ(test, regulator_get_voltage(vcom), -ENXIO);
}

static void without_limits_it_cannot_be_set(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom = get_vcom(fake, 0, 0, STVM100_PROPS(E_PAPER));

	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, MAGNITUDE(9), MAGNITUDE(9)), -EPERM);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
}

static void every_code_in_the_range_can_be_set_and_none_is_stored(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;
	int code;

	vcom = get_vcom(fake, 1, 9000000, STVM100_PROPS(E_PAPER, STVM100_RANGE(20, 110)));
	KUNIT_EXPECT_EQ(test, fake->counts.writes, 0);
	KUNIT_EXPECT_EQ(test, regulator_count_voltages(vcom), 91);

	for (code = 0; code < 128; code++) {
		bool allowed = code >= 20 && code <= 110;

		KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, MAGNITUDE(code), MAGNITUDE(code)),
				allowed ? 0 : -EINVAL);
		if (allowed)
			KUNIT_EXPECT_EQ(test, fake->code, code);
	}
	KUNIT_EXPECT_EQ(test, fake->counts.least, 20);
	KUNIT_EXPECT_EQ(test, fake->counts.greatest, 110);
	KUNIT_EXPECT_EQ(test, fake->counts.even_bytes, 0);
	KUNIT_EXPECT_FALSE(test, fake->wp_high);
}

static void a_request_gets_the_least_voltage_that_meets_it(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom = get_vcom(fake, 3000000, 5000000, STVM100_PROPS(TFT));

	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, 4001000, 4500000), 0);
	KUNIT_EXPECT_EQ(test, regulator_get_voltage(vcom), 4010000);
	KUNIT_EXPECT_EQ(test, stvm100_fake_read(fake), 99);

	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, 4201000, 4209000), -EINVAL);
	KUNIT_EXPECT_EQ(test, fake->code, 99);
}

static void a_protected_chip_fails_a_request(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	fake->wp = STVM100_WP_LOW;
	vcom = get_vcom(fake, 3000000, 5000000, STVM100_PROPS(TFT));
	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, 4000000, 4000000), -EACCES);
}

static const struct limits_case {
	const char *name;
	int min_uv;
	int max_uv;
	int code;
} limits_table[] = {
	{ "the code is within them", MAGNITUDE(10) + 1, MAGNITUDE(100) + 1, 64 },
	{ "the code is below", MAGNITUDE(70) + 1, MAGNITUDE(100) + 1, 71 },
	{ "the code is above", MAGNITUDE(10) + 1, MAGNITUDE(50) - 1, 49 },
	{ "one voltage, on a code", MAGNITUDE(30), MAGNITUDE(30), 30 },
	{ "one voltage, just above a code", MAGNITUDE(30) + 9000, MAGNITUDE(30) + 9000, 30 },
	{ "one voltage, just below a code", MAGNITUDE(30) - 9000, MAGNITUDE(30) - 9000, 30 },
};

KUNIT_ARRAY_PARAM_DESC(limits, limits_table, name);

static void probe_brings_the_dac_within_the_limits(struct kunit *test)
{
	const struct limits_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;

	get_vcom(fake, c->min_uv, c->max_uv, STVM100_PROPS(E_PAPER));
	KUNIT_EXPECT_EQ(test, fake->code, c->code);
	KUNIT_EXPECT_EQ(test, fake->counts.writes, c->code == 64 ? 0 : 1);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 64);
}

static void the_limits_bind_every_writer(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	get_vcom(fake, 4195000, 4505000, STVM100_PROPS(TFT, STVM100_RANGE(55, 127)));
	for (int code = 0; code < 128; code++)
		KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, code),
				code >= 55 && code <= 80 ? 0 : -EINVAL);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->counts.greatest, 80);

	fake->code = 81;
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), -EINVAL);
}

static void one_voltage_is_stored_from_within_the_raw_range(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;

	for (int code = 30; code <= 31; code++) {
		set_limits(fake, MAGNITUDE(code), MAGNITUDE(code));
		stvm100_fake_bind(fake, STVM100_PROPS(E_PAPER, STVM100_RANGE(30, 31)));
		stvm100_fake_clear(fake);
		KUNIT_EXPECT_EQ(test, stvm100_fake_write(fake, code ^ 1), -EINVAL);
		KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
		KUNIT_EXPECT_EQ(test, fake->eeprom, code);
		KUNIT_EXPECT_EQ(test, fake->counts.least, 30);
		KUNIT_EXPECT_EQ(test, fake->counts.greatest, 31);
	}
}

/* Returns the code that the panel gets while VCOM is on, or an error. */
static int refresh(struct stvm100_fake *fake, struct regulator *vcom)
{
	int ret;

	ret = regulator_enable(vcom);
	if (ret)
		return ret;

	KUNIT_EXPECT_EQ(fake->test, regulator_disable(vcom), 0);

	return fake->code;
}

static void enabling_brings_back_a_lost_request(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom = get_vcom(fake, 1000000, 2000000, STVM100_PROPS(E_PAPER));

	KUNIT_ASSERT_EQ(test, regulator_set_voltage(vcom, MAGNITUDE(38), MAGNITUDE(38)), 0);
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, regulator_get_voltage(vcom), MAGNITUDE(64));
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), 38);

	/* A calibration's code lasts from one refresh to the next, until the power goes. */
	KUNIT_ASSERT_EQ(test, stvm100_fake_write(fake, 50), 0);
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), 50);
	stvm100_fake_power_cycle(fake);
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), 38);

	fake->absent = true;
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), -ENXIO);
}

static void enabling_keeps_to_the_limits(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	fake->wp = STVM100_WP_LOW;
	vcom = get_vcom(fake, MAGNITUDE(20), MAGNITUDE(45), STVM100_PROPS(E_PAPER));
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), -EACCES);
	fake->wp = STVM100_WP_HIGH;
	KUNIT_EXPECT_EQ(test, refresh(fake, vcom), 45);
}

static void a_removable_chip_may_be_absent(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	fake->absent = true;
	vcom = get_vcom(fake, 1000000, 2000000, STVM100_PROPS(E_PAPER, STVM100_REMOVABLE));
	fake->absent = false;
	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, MAGNITUDE(40), MAGNITUDE(40)), 0);
	KUNIT_EXPECT_EQ(test, fake->code, 40);
}

static const struct board_case {
	const char *name;
	struct property_entry props[STVM100_MAX_PROPS + 1];
	int min_uv;
	int max_uv;
	bool binds;
} board_table[] = {
	{ "no scale" },
	{ "both sides of 0 V", { STVM100_ENDS(1000000, -1540000) } },
	{ "a range that keeps to one side",
	  { STVM100_ENDS(1000000, -1540000), STVM100_RANGE(51, 127) }, 0, 0, true },
	{ "a range that ends at 0 V", { STVM100_ENDS(0, -2540000) }, 1, 1, true },
	{ "limits above VCOM", { E_PAPER }, 3040001, 4000000 },
	{ "limits below VCOM", { E_PAPER }, 1, 499999 },
	{ "limits with VCOM's sign", { E_PAPER }, -2000000, -1000000 },
	{ "limits the wrong way round", { E_PAPER }, 2000000, 1000000 },
};

KUNIT_ARRAY_PARAM_DESC(board, board_table, name);

static void it_needs_a_scale_on_one_side_of_0_and_sound_limits(struct kunit *test)
{
	const struct board_case *c = test->param_value;
	struct stvm100_fake *fake = test->priv;

	set_limits(fake, c->min_uv, c->max_uv);
	KUNIT_EXPECT_EQ(test, stvm100_fake_try_bind(fake, c->props), c->binds);
}

/* With lockdep, this also checks the order of the driver's lock and the regulator core's. */
static void avdd_follows_it_and_outlasts_a_store(struct kunit *test)
{
	struct stvm100_fake *fake = test->priv;
	struct regulator *vcom;

	fake->avdd.microvolt = 10000000;
	vcom = get_vcom(fake, 3000000, 5000000, STVM100_PROPS(TFT));
	KUNIT_EXPECT_EQ(test, regulator_set_voltage(vcom, 4000000, 4000000), 0);
	KUNIT_EXPECT_EQ(test, regulator_is_enabled(vcom), 0);
	KUNIT_EXPECT_EQ(test, fake->avdd.times_on, 0);

	KUNIT_ASSERT_EQ(test, regulator_enable(vcom), 0);
	KUNIT_EXPECT_EQ(test, regulator_is_enabled(vcom), 1);
	KUNIT_EXPECT_EQ(test, stvm100_fake_store(fake), 0);
	KUNIT_EXPECT_EQ(test, fake->eeprom, 100);
	KUNIT_EXPECT_TRUE(test, fake->avdd.on);

	KUNIT_EXPECT_EQ(test, regulator_disable(vcom), 0);
	KUNIT_EXPECT_EQ(test, regulator_is_enabled(vcom), 0);
	KUNIT_EXPECT_FALSE(test, fake->avdd.on);
}

static struct kunit_case regulator_cases[] = {
	KUNIT_CASE(there_is_none_without_the_child),
	KUNIT_CASE(a_child_gives_one_only_with_the_option),
	KUNIT_CASE(the_voltage_is_the_chips_magnitude),
	KUNIT_CASE(without_limits_it_cannot_be_set),
	KUNIT_CASE(every_code_in_the_range_can_be_set_and_none_is_stored),
	KUNIT_CASE(a_request_gets_the_least_voltage_that_meets_it),
	KUNIT_CASE(a_protected_chip_fails_a_request),
	KUNIT_CASE_PARAM(probe_brings_the_dac_within_the_limits, limits_gen_params),
	KUNIT_CASE(the_limits_bind_every_writer),
	KUNIT_CASE(one_voltage_is_stored_from_within_the_raw_range),
	KUNIT_CASE(enabling_brings_back_a_lost_request),
	KUNIT_CASE(enabling_keeps_to_the_limits),
	KUNIT_CASE(a_removable_chip_may_be_absent),
	KUNIT_CASE_PARAM(it_needs_a_scale_on_one_side_of_0_and_sound_limits, board_gen_params),
	KUNIT_CASE(avdd_follows_it_and_outlasts_a_store),
	{ }
};

static struct kunit_suite regulator_suite = {
	.name = "stvm100-regulator",
	.init = stvm100_fake_init,
	.test_cases = regulator_cases,
};

kunit_test_suite(regulator_suite);
