// SPDX-License-Identifier: GPL-2.0
/* The estimate of a usual time. */

#include <kunit/test.h>

#include "usual.h"

static const struct usual_case {
	const char *name;
	s64 samples[6];		/* up to the first 0 */
	s64 least, most;
} usual_table[] = {
	{ "the first sample is believed", { 1000 }, 1000, 1000 },
	{ "jitter is smoothed", { 1000, 1200, 800, 1200 }, 1000, 1020 },
	{ "a stall counts little", { 1000, 900000 }, 1000, 1100 },
	{ "so do stalls that are apart", { 1000, 9000, 9000, 1000, 9000, 9000 }, 1000, 1300 },
	{ "three long samples are a change", { 1000, 9000, 5000, 7000 }, 5000, 5000 },
	{ "a stalled first sample is dropped", { 900000, 1000 }, 1000, 1000 },
};

KUNIT_ARRAY_PARAM_DESC(usual, usual_table, name);

static void it_follows_changes_and_not_stalls(struct kunit *test)
{
	const struct usual_case *c = test->param_value;
	struct stp16_usual usual = { };

	for (int i = 0; i < ARRAY_SIZE(c->samples) && c->samples[i]; i++)
		stp16_usual_note(&usual, c->samples[i]);

	KUNIT_EXPECT_GE(test, usual.ns, c->least);
	KUNIT_EXPECT_LE(test, usual.ns, c->most);
}

static struct kunit_case usual_cases[] = {
	KUNIT_CASE_PARAM(it_follows_changes_and_not_stalls, usual_gen_params),
	{ }
};

static struct kunit_suite usual_suite = {
	.name = "stp16-usual",
	.test_cases = usual_cases,
};

kunit_test_suite(usual_suite);
