// SPDX-License-Identifier: GPL-2.0
/* The LED class devices and a chain's own files. */

#include "user-fake.h"

#define ONE_RGB_LED	STP16_WITH(STP16_MULTI_LED(4), STP16_COLOR(4, BLUE), STP16_COLOR(5, RED), \
				   STP16_COLOR(6, GREEN))

static void each_output_lights_alone(struct kunit *test)
{
	unsigned int output;
	char file[40];

	STP16_BIND(test);
	for (output = 0; output < 32; output++) {
		snprintf(file, sizeof(file), "leds/fake::out%u/brightness", output);
		STP16_ECHO(test, file, "255");
		STP16_AWAIT_LIT(test, BIT_ULL(output));
		STP16_ECHO(test, file, "0");
	}
	STP16_AWAIT_LIT(test, 0);
}

static void children_name_their_leds_and_nothing_else_lights(struct kunit *test)
{
	STP16_BIND(test, STP16_WITH(STP16_LED(1), STP16_TEXT("label", "fake-door"), STP16_ON,
				    STP16_LED(2), STP16_TEXT("function", "status"),
				    STP16_U32("color", LED_COLOR_ID_GREEN),
				    STP16_TEXT("default-state", "keep"),
				    STP16_LED(3),
				    STP16_TEXT("linux,default-trigger", "default-on")));
	STP16_EXPECT_FILE(test, "leds/fake-door/brightness", "255");
	STP16_EXPECT_FILE(test, "leds/green:status/brightness", "0");
	STP16_EXPECT_FILE(test, STP16_OUT(3, "max_brightness"), "255");
	STP16_EXPECT_ERROR(test, STP16_OUT(0, "brightness"), -ENOENT);
	STP16_AWAIT_LIT(test, BIT(1) | BIT(3));

	STP16_PUT(test, "frame", 0, 255, 255, 255, 255, 255);
	STP16_EXPECT_BYTES(test, "frame", 0, "00 ff ff ff 00");
	STP16_AWAIT_LIT(test, BIT(1) | BIT(2) | BIT(3));
}

static void a_frame_and_the_leds_are_one_picture(struct kunit *test)
{
	STP16_BIND(test);
	STP16_ECHO(test, STP16_OUT(28, "brightness"), "16");
	KUNIT_EXPECT_EQ(test, stp16_user_write(test, "frame", "\1\2\3\4", 4, 29), 3);
	KUNIT_EXPECT_EQ(test, stp16_user_write(test, "frame", "\1", 1, 32), -EFBIG);
	STP16_EXPECT_BYTES(test, "frame", 27, "00 10 01 02 03");
	STP16_EXPECT_FILE(test, STP16_OUT(30, "brightness"), "2");
}

static void max_brightness_limits_an_led_and_the_frame(struct kunit *test)
{
	STP16_BIND(test, STP16_WITH(STP16_LED(0), STP16_ON, STP16_U32("max-brightness", 100),
				    STP16_LED(1), STP16_ON, STP16_U32("default-brightness", 16),
				    STP16_LED(2), STP16_U32("max-brightness", 1000)));
	STP16_EXPECT_FILE(test, STP16_OUT(0, "max_brightness"), "100");
	STP16_EXPECT_FILE(test, STP16_OUT(2, "max_brightness"), "255");
	STP16_EXPECT_BYTES(test, "frame", 0, "64 10 00");

	STP16_PUT(test, "frame", 0, 255, 255, 255);
	STP16_EXPECT_BYTES(test, "frame", 0, "64 ff ff");
}

static const struct wiring_case {
	const char *name;
	struct stp16_board board;
} wiring_table[] = {
	{ "GPIOs", { } },
	{ "GPIOs that sleep", { .sleeps = true } },
	{ "no /OE", { .unwired = BIT(STP16_PIN_OE) } },
	{ "SPI", { .spi = true } },
	{ "LE as chip select", { .spi = true, .unwired = BIT(STP16_PIN_LE) } },
};

KUNIT_ARRAY_PARAM_DESC(wiring, wiring_table, name);

static void only_levels_between_off_and_on_need_periods(struct kunit *test)
{
	const struct wiring_case *c = test->param_value;

	stp16_fake_bind(test, &c->board);
	stp16_user_forget(test);
	STP16_PUT(test, "frame", 0, 64, 0, 128, 200);
	STP16_AWAIT_FLASHING(test, BIT(0) | BIT(2) | BIT(3));
	KUNIT_EXPECT_STRNEQ(test, stp16_user_cat(test, "actual_refresh_hz"), "0\n");
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).entries, 0);

	STP16_PUT(test, "frame", 0, 255, 0, 0, 255);
	STP16_AWAIT_FILE(test, "actual_refresh_hz", "0");
	STP16_AWAIT_LIT(test, BIT(0) | BIT(3));
}

static void global_brightness_dims_all_and_changes_no_level(struct kunit *test)
{
	STP16_BIND(test);
	STP16_PUT(test, "frame", 0, 255, 255);
	STP16_ECHO(test, "global_brightness", "100");
	STP16_AWAIT_FLASHING(test, BIT(0) | BIT(1));

	STP16_ECHO(test, "global_brightness", "0");
	STP16_AWAIT_FILE(test, "actual_refresh_hz", "0");
	STP16_AWAIT_LIT(test, 0);
	STP16_EXPECT_BYTES(test, "frame", 0, "ff ff");
}

static void dot_correction_scales_the_light_and_no_level(struct kunit *test)
{
	STP16_BIND(test, STP16_WITH(STP16_LED(2), STP16_U32("st,dot-correction", 0), STP16_LED(3),
				    STP16_MULTI_LED(4), STP16_U32("st,dot-correction", 32),
				    STP16_COLOR(4, RED), STP16_U32("st,dot-correction", 16),
				    STP16_COLOR(5, GREEN)));
	STP16_PUT(test, "frame", 2, 255, 255);
	STP16_EXPECT_BYTES(test, "dot_correction", 1, "ff 00 ff 10 20");
	STP16_AWAIT_LIT(test, BIT(3));

	STP16_PUT(test, "dot_correction", 2, 100, 0);
	STP16_AWAIT_FLASHING(test, BIT(2));
	STP16_EXPECT_BYTES(test, "dot_correction", 1, "ff 64 00 10 20");
	STP16_EXPECT_BYTES(test, "frame", 2, "ff ff");
}

static void a_multicolor_led_mixes_brightness_and_intensity(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_index"), "red green blue");
	STP16_ECHO(test, STP16_OUT(4, "multi_intensity"), "255 0 255");
	STP16_ECHO(test, STP16_OUT(4, "brightness"), "255");
	STP16_AWAIT_LIT(test, BIT(4) | BIT(5));

	STP16_ECHO(test, STP16_OUT(4, "multi_intensity"), "255 128 0");
	STP16_ECHO(test, STP16_OUT(4, "brightness"), "128");
	STP16_EXPECT_BYTES(test, "frame", 4, "00 80 40");

	/* A lightness of 50.2 twice over is a luminance of 3.45 %, or a lightness of 21.8. */
	STP16_ECHO(test, "brightness_curve", "cie1931");
	STP16_EXPECT_BYTES(test, "frame", 4, "00 80 38");
}

static void a_frame_gives_a_multicolor_led_its_color(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_PUT(test, "frame", 4, 30, 10, 20);
	STP16_EXPECT_FILE(test, STP16_OUT(4, "brightness"), "255");
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "10 20 30");

	STP16_PUT(test, "frame", 4, 0, 0, 0);
	STP16_EXPECT_FILE(test, STP16_OUT(4, "brightness"), "0");
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "10 20 30");
}

static void unchanged_bytes_leave_a_multicolor_led_alone(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_ECHO(test, STP16_OUT(4, "brightness"), "51");
	STP16_PUT(test, "frame", 4, 51, 51, 51);
	STP16_EXPECT_FILE(test, STP16_OUT(4, "brightness"), "51");
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "255 255 255");
}

static void under_a_trigger_a_frame_shows_and_leaves_the_color(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_ECHO(test, STP16_OUT(4, "trigger"), "default-on");
	STP16_AWAIT_LIT(test, BIT(4) | BIT(5) | BIT(6));

	STP16_PUT(test, "frame", 4, 0, 255, 0);
	STP16_AWAIT_LIT(test, BIT(5));
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "255 255 255");
}

static const struct setting_case {
	const char *file;
	s64 least;
	s64 most;
} setting_table[] = {
	{ "global_brightness", 0, 255 },
	{ "refresh_hz", 50, 5000 },
	{ "max_cpu_percent", 5, 90 },
	{ "fault_detect_interval_ms", 100, U32_MAX },
};

KUNIT_ARRAY_PARAM_DESC(setting, setting_table, file);

static int type_number(struct kunit *test, const char *before, s64 value, const char *after)
{
	const struct setting_case *c = test->param_value;
	char text[64];

	snprintf(text, sizeof(text), "%s%lld%s", before, value, after);

	return stp16_user_echo(test, c->file, text);
}

static s64 read_number(struct kunit *test)
{
	const struct setting_case *c = test->param_value;
	s64 value;

	KUNIT_ASSERT_EQ(test, kstrtos64(stp16_user_cat(test, c->file), 10, &value), 0);

	return value;
}

static void a_number_is_taken_as_typed_or_refused(struct kunit *test)
{
	static const char * const good[][2] = {
		{ "", "" }, { "", "\n" }, { "", "\r\n" }, { " ", "\t\n" }, { "+", "" }, { "0", "" },
	};
	static const char * const bad[][2] = {
		{ "0x", "" }, { "", "e0" }, { "", "Hz" }, { "", " 1" }, { "", ".0" },
		{ "18446744073709551616", "" }, { "", "                                 1" },
	};
	const struct setting_case *c = test->param_value;
	int i;

	STP16_BIND(test, .length = 1);
	for (i = 0; i < ARRAY_SIZE(good); i++) {
		KUNIT_EXPECT_EQ(test, type_number(test, good[i][0], c->least + i, good[i][1]), 0);
		KUNIT_EXPECT_EQ(test, read_number(test), c->least + i);
	}

	KUNIT_EXPECT_EQ(test, type_number(test, "", c->most, ""), 0);
	for (i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ(test, type_number(test, bad[i][0], c->least, bad[i][1]), -EINVAL);
	KUNIT_EXPECT_EQ(test, type_number(test, "", c->least - 1, ""), -EINVAL);
	KUNIT_EXPECT_EQ(test, type_number(test, "", c->most + 1, ""), -EINVAL);
	KUNIT_EXPECT_EQ(test, stp16_user_echo(test, c->file, "\t\n"), -EINVAL);
	KUNIT_EXPECT_EQ(test, stp16_user_write(test, c->file, "60\0 1", 5, 0), -EINVAL);
	KUNIT_EXPECT_EQ(test, read_number(test), c->most);
}

static void a_curve_is_taken_as_typed_or_refused(struct kunit *test)
{
	static const char * const bad[] = { "\n", "cie", "linear cie1931", "gamma" };
	int i;

	STP16_BIND(test, .length = 1);
	STP16_ECHO(test, "brightness_curve", " CIE1931\r\n");
	for (i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ(test, stp16_user_echo(test, "brightness_curve", bad[i]), -EINVAL);
	STP16_EXPECT_FILE(test, "brightness_curve", "linear [cie1931]");
}

static const struct wiring_case matrix_table[] = {
	{ "row lines", { .length = 1, .row_lines = 4 } },
	{ "a decoder", { .length = 1, .row_lines = 2, .addressed = true } },
	{ "SPI", { .length = 1, .row_lines = 4, .spi = true } },
};

KUNIT_ARRAY_PARAM_DESC(matrix, matrix_table, name);

static void a_matrix_shows_its_pixels_and_no_ghost(struct kunit *test)
{
	const u64 pixels = BIT(1) | BIT(18) | BIT(19) | BIT_ULL(63);
	const struct wiring_case *c = test->param_value;

	stp16_fake_bind(test, &c->board);
	STP16_PUT(test, "frame", 1, 255);
	STP16_PUT(test, "frame", 18, 40, 200);
	STP16_ECHO(test, STP16_OUT(63, "brightness"), "128");
	STP16_AWAIT_FLASHING(test, pixels);

	stp16_fake_unbind(test);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).seen, pixels);
	KUNIT_EXPECT_EQ(test, stp16_user_look(test).lit, 0);
}

static struct kunit_case leds_cases[] = {
	KUNIT_CASE(each_output_lights_alone),
	KUNIT_CASE(children_name_their_leds_and_nothing_else_lights),
	KUNIT_CASE(a_frame_and_the_leds_are_one_picture),
	KUNIT_CASE(max_brightness_limits_an_led_and_the_frame),
	KUNIT_CASE_PARAM(only_levels_between_off_and_on_need_periods, wiring_gen_params),
	KUNIT_CASE(global_brightness_dims_all_and_changes_no_level),
	KUNIT_CASE(dot_correction_scales_the_light_and_no_level),
	KUNIT_CASE(a_multicolor_led_mixes_brightness_and_intensity),
	KUNIT_CASE(a_frame_gives_a_multicolor_led_its_color),
	KUNIT_CASE(unchanged_bytes_leave_a_multicolor_led_alone),
	KUNIT_CASE(under_a_trigger_a_frame_shows_and_leaves_the_color),
	KUNIT_CASE_PARAM(a_number_is_taken_as_typed_or_refused, setting_gen_params),
	KUNIT_CASE(a_curve_is_taken_as_typed_or_refused),
	KUNIT_CASE_PARAM(a_matrix_shows_its_pixels_and_no_ghost, matrix_gen_params),
	{ }
};

static struct kunit_suite leds_suite = {
	.name = "stp16-leds",
	.init = stp16_fake_init,
	.test_cases = leds_cases,
};

kunit_test_suite(leds_suite);
