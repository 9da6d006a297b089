// SPDX-License-Identifier: GPL-2.0
/* Multiplexed matrices. */

#include "../user-fake.h"

#define ROWS		.chip = "stp08dp05", .length = 1, .row_lines = 2
#define DECODER		.chip = "stp08dp05", .length = 1, .row_lines = 2, .addressed = true
#define ONE_CHIP	.chip = "stp08dp05", .length = 1
#define WITH		STP16_WITH
#define REGISTER(bits)	WITH(STP16_U32("st,row-register-bits", bits))

static const struct stp16_board_case matrix_table[] = {
	{ "row lines", { .length = 1, .row_lines = 4 } },
	{ "a decoder", { .length = 1, .row_lines = 2, .addressed = true } },
	{ "SPI", { .length = 1, .row_lines = 4, .spi = true } },
};

KUNIT_ARRAY_PARAM_DESC(matrix, matrix_table, name);

static void a_matrix_shows_its_pixels_and_no_ghost(struct kunit *test)
{
	const u64 pixels = BIT(1) | BIT(18) | BIT(19) | BIT_ULL(63);
	const struct stp16_board_case *c = test->param_value;

	stp16_fake_bind(test, &c->board);
	STP16_PUT(test, "frame", 1, 255);
	STP16_PUT(test, "frame", 18, 40, 200);
	STP16_ECHO(test, STP16_OUT(63, "brightness"), "128");
	STP16_AWAIT_FLASHING(test, pixels);

	stp16_fake_unbind(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).seen, pixels);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, 0);
}

static const struct edges_case {
	const char *name;
	struct stp16_board board;
	const char *edges;
} row_table[] = {
	{ "a line for each", { ONE_CHIP, .row_lines = 2 }, "aB Ll (" },
	{ "a decoder", { ONE_CHIP, .row_lines = 1, .addressed = true }, "A Ll (" },
	{ "on SPI", { ONE_CHIP, .spi = true, .row_lines = 2 }, "aB Ll (" },
	{ "LE as chip select",
	  { ONE_CHIP, .spi = true, .unwired = BIT(STP16_PIN_LE), .row_lines = 2 },
	  ") l 00000010 L aB (" },
};

KUNIT_ARRAY_PARAM_DESC(row, row_table, name);

/* The fake fails a case in which a row changes in the light. */
static void a_row_changes_and_is_latched_in_the_dark(struct kunit *test)
{
	const struct edges_case *c = test->param_value;

	stp16_fake_bind(test, &c->board);
	STP16_PUT(test, "frame", 7, 255, 0, 255);
	STP16_AWAIT_EDGES(test, c->edges);
	STP16_AWAIT_FLASHING(test, BIT(9) | BIT(7));
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).seen, BIT(9) | BIT(7));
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

static const struct stp16_board_case error_table[] = {
	{ "row-gpios has 1 lines, must have 2 to 32", { .row_lines = 1 } },
	{ "row-address-gpios has 6 lines, must have 1 to 5",
	  { .row_lines = 6, .addressed = true } },
	{ "row-gpios or row-address-gpios, not both",
	  { DECODER, WITH(STP16_GPIO("row-gpios", STP16_PIN_ROW + 2)) } },
	{ "row-address-gpios needs oe-gpios or row-enable-gpios",
	  { DECODER, .unwired = BIT(STP16_PIN_OE) } },
	{ "st,row-register-bits needs oe-gpios", { REGISTER(8), .unwired = BIT(STP16_PIN_OE) } },
	{ "st,row-register-bits needs le-gpios",
	  { REGISTER(8), .spi = true, .unwired = BIT(STP16_PIN_LE) } },
	{ "st,row-register-bits is 12, must be 8, 16, 24 or 32", { REGISTER(12) } },
	{ "row-gpios or st,row-register-bits, not both", { REGISTER(8), .row_lines = 2 } },
	{ "on a pin that does not sleep", { ROWS, .sleeps = true } },
	{ "row-gpios cannot go with gpio-controller",
	  { ROWS, WITH(STP16_FLAG("gpio-controller")) } },
	{ "st,rows is 5, must be 2 to 4", { DECODER, WITH(STP16_U32("st,rows", 5)) } },
	{ "st,row-blank-ns is 100001", { ROWS, WITH(STP16_U32("st,row-blank-ns", 100001)) } },
	{ "4112 pixels, must be at most 4096", { ROWS, WITH(STP16_U32("st,chain-length", 257)) } },
	{ "retain-state-shutdown would leave a row on",
	  { ROWS, WITH(STP16_LED(1), STP16_FLAG("retain-state-shutdown")) } },
};

KUNIT_ARRAY_PARAM_DESC(error, error_table, name);

static void a_bad_matrix_fails_probe_by_name(struct kunit *test)
{
	stp16_user_expect_refusal(test, test->param_value);
}

static const struct stp16_board_case warning_table[] = {
	{ "st,rows is ignored", { ROWS, WITH(STP16_U32("st,rows", 2)) } },
	{ "st,row-blank-ns is ignored", { WITH(STP16_U32("st,row-blank-ns", 5)) } },
	{ "pwms is ignored", { ROWS, WITH(STP16_FLAG("pwms")) } },
};

KUNIT_ARRAY_PARAM_DESC(warning, warning_table, name);

static void a_doubtful_matrix_property_is_named(struct kunit *test)
{
	stp16_user_expect_warning(test, test->param_value);
}

static const struct size_case {
	const char *name;
	struct stp16_board board;
	const char *rows;
	size_t pixels;
} size_table[] = {
	{ "row lines", { ROWS }, "2\n", 16 },
	{ "a decoder", { DECODER }, "4\n", 32 },
	{ "a part of a decoder", { DECODER, WITH(STP16_U32("st,rows", 3)) }, "3\n", 24 },
};

KUNIT_ARRAY_PARAM_DESC(size, size_table, name);

static void a_frame_has_one_byte_per_pixel(struct kunit *test)
{
	const struct size_case *c = test->param_value;
	u8 bytes[STP16_FAKE_PIXELS];

	stp16_fake_bind(test, &c->board);
	KUNIT_EXPECT_STREQ(test, stp16_user_cat(test, "rows"), c->rows);
	KUNIT_EXPECT_EQ(test, stp16_user_read(test, "frame", bytes, sizeof(bytes), 0), c->pixels);
	KUNIT_EXPECT_EQ(test, stp16_user_read(test, "dot_correction", bytes, sizeof(bytes), 0),
			c->pixels);
}

static struct kunit_case rows_cases[] = {
	KUNIT_CASE_PARAM(a_matrix_shows_its_pixels_and_no_ghost, matrix_gen_params),
	KUNIT_CASE_PARAM(a_row_changes_and_is_latched_in_the_dark, row_gen_params),
	KUNIT_CASE(a_suspended_matrix_has_no_row_selected),
	KUNIT_CASE_PARAM(a_bad_matrix_fails_probe_by_name, error_gen_params),
	KUNIT_CASE_PARAM(a_doubtful_matrix_property_is_named, warning_gen_params),
	KUNIT_CASE_PARAM(a_frame_has_one_byte_per_pixel, size_gen_params),
	{ }
};

static struct kunit_suite rows_suite = {
	.name = "stp16-rows",
	.init = stp16_fake_init,
	.test_cases = rows_cases,
};

kunit_test_suite(rows_suite);
