// SPDX-License-Identifier: GPL-2.0
/* Output current from R-EXT. */

#include <kunit/test.h>
#include <linux/limits.h>

#include "rext.h"

struct rext_case {
	const char *name;
	const struct stp16_rating *rating;
	u32 ohms;
	u32 microamp;
};

static const struct rext_case rext_table[] = {
	{ "first row", &stp16dpp05_rating, 23700, 1000 },
	{ "a middle row", &stp16dpp05_rating, 1000, 20000 },
	{ "last row", &stp16dpp05_rating, 331, 60000 },
	{ "between rows", &stp16dpp05_rating, 1500, 13415 },
	{ "before the first row", &stp16dpp05_rating, 47000, 504 },
	{ "after the last row", &stp16dpp05_rating, 100, 198600 },
	{ "least resistance", &stp16dpp05_rating, 1, 19860000 },
	{ "greatest resistance", &stp16dpp05_rating, U32_MAX, 0 },
	{ "STP08DP05, a row", &stp08dp05_rating, 190, 100000 },
	{ "STP08DP05, between rows", &stp08dp05_rating, 470, 41051 },
	{ "STP16DP05, first row", &stp16dp05_rating, 976, 20000 },
	{ "STP16DP05, a middle row", &stp16dp05_rating, 354, 55000 },
	{ "STP16DP05, last row", &stp16dp05_rating, 215, 90000 },
	{ "STP16DP05, between rows", &stp16dp05_rating, 470, 41508 },
	{ "STP16DP05, before the first row", &stp16dp05_rating, 3904, 5000 },
};

KUNIT_ARRAY_PARAM_DESC(rext, rext_table, name);

static void current_matches_the_datasheet(struct kunit *test)
{
	const struct rext_case *c = test->param_value;

	KUNIT_EXPECT_EQ(test, stp16_rext_microamp(c->rating, c->ohms), c->microamp);
}

static void current_falls_as_resistance_rises(struct kunit *test)
{
	u32 ohms;

	for (ohms = 1; ohms < 30000; ohms++) {
		KUNIT_ASSERT_LE(test, stp16_rext_microamp(&stp16dpp05_rating, ohms + 1),
				stp16_rext_microamp(&stp16dpp05_rating, ohms));
		KUNIT_ASSERT_LE(test, stp16_rext_microamp(&stp08dp05_rating, ohms + 1),
				stp16_rext_microamp(&stp08dp05_rating, ohms));
		KUNIT_ASSERT_LE(test, stp16_rext_microamp(&stp16dp05_rating, ohms + 1),
				stp16_rext_microamp(&stp16dp05_rating, ohms));
	}
}

static struct kunit_case rext_cases[] = {
	KUNIT_CASE_PARAM(current_matches_the_datasheet, rext_gen_params),
	KUNIT_CASE(current_falls_as_resistance_rises),
	{ }
};

static struct kunit_suite rext_suite = {
	.name = "stp16-rext",
	.test_cases = rext_cases,
};

kunit_test_suite(rext_suite);
