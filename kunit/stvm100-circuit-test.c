// SPDX-License-Identifier: GPL-2.0
/* The voltage that an STVM100's code gives. */

#include <kunit/test.h>
#include <linux/limits.h>
#include <linux/math64.h>
#include <linux/prandom.h>
#include <linux/units.h>

#include "stvm100-circuit.h"

static s64 join_nano(int whole, int nano)
{
	s64 size = abs((s64)whole) * NANO + abs(nano);

	return whole < 0 || nano < 0 ? -size : size;
}

/* (code + offset) * scale, as a program works it out from the IIO files */
static s64 iio_microvolt(const struct stvm100_circuit *circuit, int code)
{
	s64 scale, codes, size;
	int whole, nano;

	stvm100_circuit_scale(circuit, &whole, &nano);
	scale = join_nano(whole, nano);
	stvm100_circuit_offset(circuit, &whole, &nano);
	codes = join_nano(whole, nano) + code * (s64)NANO;
	size = mul_u64_u64_div_u64(abs(codes), abs(scale), (u64)NANO * MICRO);

	return (codes < 0) == (scale < 0) ? size : -size;
}

static void expect_vcom(struct kunit *test, const struct stvm100_circuit *circuit, int code,
			s64 microvolt, s64 tolerance)
{
	KUNIT_ASSERT_LE_MSG(test, abs(stvm100_circuit_microvolt(circuit, code) - microvolt),
			    tolerance, "code %d should give %lld uV", code, microvolt);
	KUNIT_ASSERT_LE_MSG(test, abs(iio_microvolt(circuit, code) - microvolt), tolerance,
			    "code %d should give %lld uV through IIO", code, microvolt);
}

/* The datasheet's formula, which has no steps whose errors could add up */
static s64 formula_microvolt(int avdd_uv, u64 rset, u64 r1, u64 r2, int code)
{
	u64 midpoint_pv = mul_u64_u64_div_u64(avdd_uv, r2 * MICRO, r1 + r2);
	s64 left = 128 * 20 * rset - (code + 1) * r1;
	s64 size = mul_u64_u64_div_u64(div_u64(midpoint_pv, KILO), abs(left), 128 * 20 * rset);

	return div_s64(left < 0 ? -size : size, KILO);
}

static void the_datasheets_example(struct kunit *test)
{
	struct stvm100_circuit circuit;
	int whole, nano;

	KUNIT_ASSERT_EQ(test, stvm100_circuit_from_divider(&circuit, 10000000, 24900, 200000,
							   200000), 0);
	expect_vcom(test, &circuit, 0, 4984300, 50);
	expect_vcom(test, &circuit, 64, 3980300, 50);
	expect_vcom(test, &circuit, 127, 2992000, 50);

	stvm100_circuit_scale(&circuit, &whole, &nano);
	KUNIT_EXPECT_EQ(test, whole, -15);
	KUNIT_EXPECT_EQ(test, nano, 687751004);
	stvm100_circuit_offset(&circuit, &whole, &nano);
	KUNIT_EXPECT_EQ(test, whole, -317);
	KUNIT_EXPECT_EQ(test, nano, 720000000);
}

/* From 100 ohms to about 3 megohms, with as many small values as large ones */
static u32 random_ohms(struct rnd_state *random)
{
	u32 ohms = 100 + prandom_u32_state(random) % 100;

	return ohms << prandom_u32_state(random) % 15;
}

static void seeded_dividers_follow_the_formula(struct kunit *test)
{
	struct stvm100_circuit circuit;
	struct rnd_state random;
	int i, code;

	prandom_seed_state(&random, 5);
	for (i = 0; i < 200; i++) {
		int avdd = 4500000 + prandom_u32_state(&random) % 15500000;
		u32 rset = avdd / (100 + prandom_u32_state(&random) % 1900);
		u32 r1 = random_ohms(&random);
		u32 r2 = random_ohms(&random);

		KUNIT_ASSERT_EQ(test, stvm100_circuit_from_divider(&circuit, avdd, rset, r1, r2),
				0);
		for (code = 0; code <= STVM100_MAX_CODE; code++)
			expect_vcom(test, &circuit, code,
				    formula_microvolt(avdd, rset, r1, r2, code), 1);
	}
}

static void extreme_dividers_are_right_or_refused(struct kunit *test)
{
	static const u32 ohms[] = { 1, 24900, U32_MAX };
	int i, accepted = 0;

	for (i = 0; i < 2 * 3 * 3 * 3; i++) {
		u32 rset = ohms[i % 3], r1 = ohms[i / 3 % 3], r2 = ohms[i / 9 % 3];
		int avdd = i / 27 ? INT_MAX : 1;
		struct stvm100_circuit circuit = { };

		if (stvm100_circuit_from_divider(&circuit, avdd, rset, r1, r2)) {
			KUNIT_EXPECT_EQ(test, circuit.step_pv, 0);
			continue;
		}

		expect_vcom(test, &circuit, 127, formula_microvolt(avdd, rset, r1, r2, 127), 1);
		accepted++;
	}
	KUNIT_EXPECT_GT(test, accepted, 10);
}

static void useless_circuits_are_told_apart(struct kunit *test)
{
	struct stvm100_circuit c;

	KUNIT_EXPECT_EQ(test, stvm100_circuit_from_divider(&c, 10000000, 100, 255999, 1), 0);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_from_divider(&c, 10000000, 100, 256000, 1), -ERANGE);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_from_divider(&c, 10000000, 1000000, 1, 1000), -EDOM);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_from_ends(&c, 5, 5), -EDOM);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_from_ends(&c, S32_MAX - 1, S32_MAX), -EDOM);
}

static const struct ends_case {
	const char *name;
	s32 first_uv;
	s32 last_uv;
} ends_table[] = {
	{ "negative and falling", -500000, -3000000 },
	{ "negative and rising", -3000000, -500000 },
	{ "from 0", 0, 5000000 },
	{ "an offset between -1 and 0", -10000, 2500000 },
	{ "a scale between -1 and 0", 10, -100000 },
	{ "the widest", S32_MIN, S32_MAX },
};

KUNIT_ARRAY_PARAM_DESC(ends, ends_table, name);

static void two_ends_give_a_straight_line(struct kunit *test)
{
	const struct ends_case *c = test->param_value;
	s64 span = (s64)c->last_uv - c->first_uv;
	struct stvm100_circuit circuit;
	int code;

	KUNIT_ASSERT_EQ(test, stvm100_circuit_from_ends(&circuit, c->first_uv, c->last_uv), 0);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_microvolt(&circuit, 0), c->first_uv);
	KUNIT_EXPECT_EQ(test, stvm100_circuit_microvolt(&circuit, 127), c->last_uv);
	for (code = 0; code <= STVM100_MAX_CODE; code++)
		expect_vcom(test, &circuit, code, c->first_uv + div_s64(span * code, 127), 1);
}

static struct kunit_case circuit_cases[] = {
	KUNIT_CASE(the_datasheets_example),
	KUNIT_CASE(seeded_dividers_follow_the_formula),
	KUNIT_CASE(extreme_dividers_are_right_or_refused),
	KUNIT_CASE(useless_circuits_are_told_apart),
	KUNIT_CASE_PARAM(two_ends_give_a_straight_line, ends_gen_params),
	{ }
};

static struct kunit_suite circuit_suite = {
	.name = "stvm100-circuit",
	.test_cases = circuit_cases,
};

kunit_test_suite(circuit_suite);
