// SPDX-License-Identifier: GPL-2.0
/* The LED class devices and a chain's own files. */

#include "chain.h"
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
	STP16_EXPECT_FILE(test, "leds/fake-door/brightness", STP16_ON_TEXT);
	STP16_EXPECT_FILE(test, "leds/green:status/brightness", "0");
	STP16_EXPECT_FILE(test, STP16_OUT(3, "max_brightness"), STP16_ON_TEXT);
	STP16_EXPECT_ERROR(test, STP16_OUT(0, "brightness"), -ENOENT);
	STP16_AWAIT_LIT(test, BIT(1) | BIT(3));

	STP16_PUT(test, "frame", 0, 255, 255, 255, 255, 255);
	STP16_EXPECT_BYTES(test, "frame", 0,
			   "00 " STP16_ON_HEX " " STP16_ON_HEX " " STP16_ON_HEX " 00");
	STP16_AWAIT_LIT(test, BIT(1) | BIT(2) | BIT(3));
}

static void a_frame_and_the_leds_are_one_picture(struct kunit *test)
{
	STP16_BIND(test);
	STP16_ECHO(test, STP16_OUT(28, "brightness"), "1");
	KUNIT_EXPECT_EQ(test, stp16_user_write(test, "frame", "\0\1\0\1", 4, 29), 3);
	KUNIT_EXPECT_EQ(test, stp16_user_write(test, "frame", "\1", 1, 32), -EFBIG);
	STP16_EXPECT_BYTES(test, "frame", 27, "00 01 00 01 00");
	STP16_EXPECT_FILE(test, STP16_OUT(30, "brightness"), "1");
}

static void a_multicolor_led_lights_the_colors_that_have_an_intensity(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_ECHO(test, STP16_OUT(4, "multi_intensity"), "255 0 255");
	STP16_ECHO(test, STP16_OUT(4, "brightness"), "255");
	STP16_AWAIT_LIT(test, BIT(4) | BIT(5));

	STP16_PUT(test, "frame", 4, 0, 255, 255);
	STP16_AWAIT_LIT(test, BIT(5) | BIT(6));
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "255 255 0");
}

static void a_frame_passes_over_an_led_until_its_trigger_is_removed(struct kunit *test)
{
	STP16_BIND(test, STP16_WITH(STP16_LED(0), STP16_LED(1)));
	STP16_ECHO(test, STP16_OUT(0, "trigger"), "default-on");
	STP16_PUT(test, "frame", 0, 0, 255);
	STP16_AWAIT_LIT(test, BIT(0) | BIT(1));

	STP16_ECHO(test, STP16_OUT(0, "trigger"), "none");
	STP16_PUT(test, "frame", 0, 255, 0);
	STP16_AWAIT_LIT(test, BIT(0));
}

static void a_frame_passes_over_all_colors_of_an_led_with_a_trigger(struct kunit *test)
{
	STP16_BIND(test, ONE_RGB_LED);
	STP16_ECHO(test, STP16_OUT(4, "trigger"), "default-on");
	STP16_PUT(test, "frame", 4, 0, 255, 0);
	STP16_EXPECT_BYTES(test, "frame", 4, STP16_ON_HEX " " STP16_ON_HEX " " STP16_ON_HEX);
	STP16_EXPECT_FILE(test, STP16_OUT(4, "multi_intensity"), "255 255 255");
}

static void a_trigger_that_starts_during_a_frame_keeps_its_first_step(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	unsigned long outputs = BIT(0) | BIT(1);
	struct stp16_chain *chain;

	STP16_BIND(test, STP16_WITH(STP16_LED(0), STP16_LED(1)));
	chain = dev_get_drvdata(fake->dev);

	stp16_levels_begin_frame(chain);
	STP16_ECHO(test, STP16_OUT(0, "trigger"), "default-on");
	stp16_levels_write_frame(chain, (const u8 []) { 0, 255 }, 0, 2, &outputs);
	KUNIT_EXPECT_EQ(test, outputs, BIT(1));
	STP16_AWAIT_LIT(test, BIT(0) | BIT(1));
}

static void a_lamp_test_covers_the_picture_until_it_ends(struct kunit *test)
{
	STP16_BIND(test, STP16_WITH(STP16_LED(0), STP16_ON, STP16_LED(1), STP16_LED(2)));
	STP16_ECHO(test, "lamp_test_ms", "60000");
	STP16_AWAIT_LIT(test, BIT(0) | BIT(1) | BIT(2));

	STP16_PUT(test, "lamp_test_frame", 0, 0, 255, 0);
	STP16_ECHO(test, STP16_OUT(2, "brightness"), "255");
	STP16_AWAIT_LIT(test, BIT(1));

	STP16_ECHO(test, "lamp_test_ms", "1");
	STP16_AWAIT_LIT(test, BIT(0) | BIT(2));
	STP16_EXPECT_BYTES(test, "lamp_test_frame", 0, "ff ff ff");
}

static struct kunit_case leds_cases[] = {
	KUNIT_CASE(each_output_lights_alone),
	KUNIT_CASE(children_name_their_leds_and_nothing_else_lights),
	KUNIT_CASE(a_frame_and_the_leds_are_one_picture),
	KUNIT_CASE(a_multicolor_led_lights_the_colors_that_have_an_intensity),
	KUNIT_CASE(a_frame_passes_over_an_led_until_its_trigger_is_removed),
	KUNIT_CASE(a_frame_passes_over_all_colors_of_an_led_with_a_trigger),
	KUNIT_CASE(a_trigger_that_starts_during_a_frame_keeps_its_first_step),
	KUNIT_CASE(a_lamp_test_covers_the_picture_until_it_ends),
	{ }
};

static struct kunit_suite leds_suite = {
	.name = "stp16-leds",
	.init = stp16_fake_init,
	.test_cases = leds_cases,
};

kunit_test_suite(leds_suite);
