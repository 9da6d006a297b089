// SPDX-License-Identifier: GPL-2.0
/*
 * The plan, the timetable and the schedule, driven by a model of a machine: a load
 * takes a fixed time, each step costs a fixed time of the CPU, and some come late.
 */

#include <kunit/test.h>
#include <linux/math64.h>
#include <linux/prandom.h>

#include "dim/planes.h"
#include "pattern.h"

#define COLUMNS		32
#define LEN		(COLUMNS / 8)
#define MOST_ROWS	8
#define PIXELS		(COLUMNS * MOST_ROWS)
#define SEEDS		20
#define MS		((s64)NSEC_PER_MSEC)
#define STEP_CPU_NS	25000

#define PULSES(lit_ns)	.wake_ns = 3000, .min_pulse_ns = 200, .min_lit_ns = (lit_ns)
#define BY_THREAD	PULSES(STP16_MAX_PULSE_NS)

static const struct machine_case {
	const char *name;
	struct stp16_wiring wiring;
	s64 load_ns;
	u32 stall_ns;		/* one step in 16 is late by up to this */
} machine_table[] = {
	{ "a plain chain", { STP16_BY_GATE_AND_LE, 1, BY_THREAD }, 30000 },
	{ "stalls", { STP16_BY_GATE_AND_LE, 1, BY_THREAD }, 30000, 300000 },
	{ "a slow bus", { STP16_BY_GATE_AND_LE, 1, BY_THREAD }, 400000 },
	{ "no LE", { STP16_BY_GATE, 1, BY_THREAD }, 30000 },
	{ "no /OE", { STP16_BY_LOAD, 1 }, 30000 },
	{ "no /OE, stalls", { STP16_BY_LOAD, 1 }, 30000, 300000 },
	{ "a matrix", { STP16_BY_GATE_AND_LE, 8, 2000, BY_THREAD }, 9000 },
	{ "in the interrupt", { STP16_BY_GATE_AND_LE, 1, PULSES(6000) }, 4500 },
	{ "a matrix, stalls", { STP16_BY_GATE_AND_LE, 8, 2000, BY_THREAD }, 9000, 100000 },
};

KUNIT_ARRAY_PARAM_DESC(machine, machine_table, name);

struct machine {
	const struct machine_case *kind;
	struct rnd_state dice;
	u32 settings[STP16_SETTINGS];
	u16 duties[PIXELS];
	u8 patterns[STP16_MAX_BITS * PIXELS / 8];
	s64 owed_ns[MOST_ROWS][STP16_DARK + 1];
	struct stp16_picture picture;
	struct stp16_timetable table;
	struct stp16_schedule schedule;

	ktime_t now;
	struct stp16_step lit;		/* the step whose light began last, at @on */
	u8 latched[LEN];
	ktime_t on;
	unsigned int steps;
	s64 step_cpu_ns;
	s64 light_ns[PIXELS];
	ktime_t last_light[PIXELS];
	s64 longest_dark_ns[PIXELS];
};

static unsigned int pixels_of(const struct machine *m)
{
	return m->picture.rows * COLUMNS;
}

static u32 roll(struct machine *m, u32 sides)
{
	return prandom_u32_state(&m->dice) % sides;
}

static struct machine *power_up(struct kunit *test, u64 seed)
{
	struct machine *m = test->priv;

	memset(m, 0, sizeof(*m));
	m->kind = test->param_value ?: machine_table;
	prandom_seed_state(&m->dice, seed);
	m->settings[STP16_SET_GLOBAL] = STP16_FULL;
	m->settings[STP16_SET_HZ] = 250;
	m->settings[STP16_SET_CPU_PERCENT] = 25;
	m->picture.rows = m->kind->wiring.rows;
	m->picture.len = LEN;
	m->picture.patterns = m->patterns;
	m->table.wiring = m->kind->wiring;
	m->schedule.table = &m->table;
	m->schedule.picture = &m->picture;
	m->schedule.owed_ns = m->owed_ns;

	stp16_timetable_note_load(&m->table, m->kind->load_ns);
	stp16_timetable_restart(&m->table, true);
	stp16_schedule_start(&m->schedule, 0);

	return m;
}

/* Ends the light at @latest, unless /OE has done that before. Returns when it ended. */
static ktime_t end_light(struct machine *m, ktime_t latest)
{
	ktime_t off = m->lit.ending == STP16_STAYS ? latest : min(latest, m->on + m->lit.limit_ns);
	unsigned int pixel;

	for (unsigned int i = 0; i < COLUMNS; i++) {
		if (!stp16_pattern_test(m->latched, sizeof(m->latched), i))
			continue;

		pixel = m->lit.row * COLUMNS + i;
		m->light_ns[pixel] += off - m->on;
		m->longest_dark_ns[pixel] = max(m->longest_dark_ns[pixel],
						m->on - m->last_light[pixel]);
		m->last_light[pixel] = off;
	}

	return off;
}

static void take_step(struct machine *m, const struct stp16_step *step)
{
	struct stp16_outcome outcome = { .width_ns = step->width_ns };
	u32 late_ns = m->kind->stall_ns && !roll(m, 16) ? roll(m, m->kind->stall_ns) : 0;

	outcome.on = max(step->at, m->now + m->kind->load_ns) + late_ns;
	outcome.off = end_light(m, outcome.on);
	stp16_schedule_shown(&m->schedule, step, &outcome);

	memset(m->latched, 0, sizeof(m->latched));
	if (step->pattern)
		memcpy(m->latched, step->pattern, sizeof(m->latched));
	m->lit = *step;
	m->on = outcome.on;
	m->now = outcome.on + (step->ending == STP16_PULSED ? step->width_ns : 0);
	m->steps++;
}

static void run_period(struct machine *m)
{
	u32 percent = m->settings[STP16_SET_CPU_PERCENT];
	unsigned int before = m->steps;
	struct stp16_step step;
	bool shows;
	s64 cpu_ns;

	stp16_timetable_lay_out(&m->table, m->settings, m->picture.bits, m->picture.greys, m->now);
	do {
		shows = stp16_schedule_next(&m->schedule, &step);
		if (step.at != step.after)
			m->lit.limit_ns = min(m->lit.limit_ns, step.after - m->on);
		if (shows)
			take_step(m, &step);
	} while (shows);

	m->now = max(m->now, step.at - m->kind->load_ns);
	stp16_schedule_end_period(&m->schedule);

	cpu_ns = (m->steps - before) * m->step_cpu_ns;
	stp16_timetable_note_cost(&m->table, stp16_time_within_limits(percent, cpu_ns, 0));
}

static void run_for(struct machine *m, s64 time_ns)
{
	for (ktime_t end = m->now + time_ns; m->now < end;)
		run_period(m);
}

/* Small duties are as likely as great ones. The first few pixels keep theirs. */
static void scramble(struct machine *m, unsigned int first, unsigned int bits)
{
	for (unsigned int i = first; i < pixels_of(m); i++)
		m->duties[i] = roll(m, BIT(bits)) >> roll(m, bits);
	stp16_plan(&m->picture, m->duties, bits);
}

static void the_planes_of_an_output_add_up_to_its_duty(struct kunit *test)
{
	unsigned int bits, sum;
	const u8 *pattern;
	struct machine *m;

	for (int seed = 0; seed < SEEDS; seed++) {
		m = power_up(test, seed);
		bits = 1 + seed % STP16_MAX_BITS;
		scramble(m, 0, bits);

		for (unsigned int i = 0; i < pixels_of(m); i++) {
			sum = 0;
			for (unsigned int plane = 0; plane <= STP16_DARK; plane++) {
				pattern = stp16_plane_pattern(&m->picture, i / COLUMNS, plane);
				if (pattern && stp16_pattern_test(pattern, LEN, i % COLUMNS))
					sum += BIT(bits - 1 - plane);
			}
			KUNIT_ASSERT_EQ(test, sum, m->duties[i]);
		}
	}
}

static void a_picture_knows_what_it_needs(struct kunit *test)
{
	static const struct {
		u16 first, last;
		bool lit, greys, mixed;
	} rows[] = {
		{ 0, 0 }, { 255, 0, true }, { 255, 255, true }, { 0, 9, true, true },
		{ 9, 9, true, true }, { 9, 8, true, true, true }, { 255, 1, true, true, true },
	};
	struct machine *m = power_up(test, 0);

	for (int i = 0; i < ARRAY_SIZE(rows); i++) {
		m->duties[0] = rows[i].first;
		m->duties[COLUMNS - 1] = rows[i].last;
		stp16_plan(&m->picture, m->duties, 8);
		KUNIT_EXPECT_EQ(test, m->picture.lit, rows[i].lit);
		KUNIT_EXPECT_EQ(test, m->picture.greys, rows[i].greys);
		KUNIT_EXPECT_EQ(test, m->picture.mixed, rows[i].mixed);
	}
}

static void held_leds_keep_their_means_beside_a_film(struct kunit *test)
{
	static const u16 held[] = { 255, 254, 128, 127, 64, 9, 2, 1 };
	struct machine *m;
	s64 error;

	for (int seed = 0; seed < SEEDS; seed++) {
		m = power_up(test, seed);
		memcpy(m->duties, held, sizeof(held));
		for (int frame = 0; frame < 100; frame++) {
			scramble(m, ARRAY_SIZE(held), 8);
			run_for(m, 16 * MS);
		}

		/* In half steps of the brightest LED's light */
		for (int i = 1; i < ARRAY_SIZE(held); i++) {
			error = 2 * (255 * m->light_ns[i] - held[i] * m->light_ns[0]);
			KUNIT_ASSERT_LE_MSG(test, abs(error), m->light_ns[0], "seed %d, duty %u",
					    seed, held[i]);
		}
	}
}

/* In ten-thousandths of the period */
static s64 part_of_plane(const struct stp16_timetable *t, unsigned int plane)
{
	s64 share_ns = 0;

	for (unsigned int i = 0; i < t->count; i++)
		share_ns += t->places[i].plane == plane ? t->places[i].share_ns : 0;

	return div64_s64(10000 * share_ns, t->period_ns);
}

static void what_greys_cost_changes_the_period_and_no_planes_part(struct kunit *test)
{
	struct stp16_timetable *cheap = kunit_kzalloc(test, sizeof(*cheap), GFP_KERNEL);
	struct machine *m;

	KUNIT_ASSERT_NOT_NULL(test, cheap);
	for (int seed = 0; seed < SEEDS; seed++) {
		/* The first picture has one grey, and the others have all kinds. */
		m = power_up(test, seed);
		m->step_cpu_ns = 12 * STEP_CPU_NS / m->picture.rows;
		m->duties[0] = 1;
		scramble(m, seed ? 1 : PIXELS, 8);
		run_for(m, 500 * MS);
		if (!seed) {
			*cheap = m->table;
			continue;
		}

		KUNIT_ASSERT_GT(test, m->table.period_ns, cheap->period_ns);
		for (unsigned int plane = 0; plane < 8; plane++)
			KUNIT_ASSERT_LE(test, abs(part_of_plane(&m->table, plane) -
						  part_of_plane(cheap, plane)), 1);
	}
}

static void the_places_fit_their_slot_at_any_setting(struct kunit *test)
{
	const struct stp16_place *place;
	struct machine *m;
	s64 end_ns;

	for (int seed = 0; seed < 50 * SEEDS; seed++) {
		m = power_up(test, seed);
		m->settings[STP16_SET_GLOBAL] = seed % 2 ? STP16_FULL : 1 + roll(m, STP16_FULL);
		m->settings[STP16_SET_HZ] = STP16_MIN_HZ + roll(m, STP16_MAX_HZ - STP16_MIN_HZ);
		m->settings[STP16_SET_CPU_PERCENT] = STP16_MIN_CPU_PERCENT + roll(m, 86);
		stp16_timetable_lay_out(&m->table, m->settings, 8 + seed % 7, true, 0);

		KUNIT_ASSERT_EQ(test, m->table.depth, 8 + seed % 7);
		end_ns = 0;
		for (place = m->table.places; place < &m->table.places[m->table.count]; place++) {
			if (place->plane == STP16_DARK)
				continue;

			KUNIT_ASSERT_GE_MSG(test, place->start_ns, end_ns, "seed %d", seed);
			end_ns = place->start_ns + place->share_ns;
		}
		KUNIT_ASSERT_LE_MSG(test, end_ns, m->table.slot_ns, "seed %d", seed);
	}
}

/* For @time_ns, the period must move by 2 % at a time, and the reserve by 1 % in 40 ms. */
static void expect_slow_changes(struct kunit *test, s64 time_ns)
{
	struct machine *m = test->priv;
	s64 period_ns, reserve;

	for (ktime_t end = m->now + time_ns; m->now < end;) {
		period_ns = m->table.period_ns;
		reserve = m->table.reserve;
		run_period(m);
		KUNIT_ASSERT_LE(test, 50 * abs(m->table.period_ns - period_ns), period_ns);
		KUNIT_ASSERT_LE(test, 100 * 40 * MS * abs(m->table.reserve - reserve),
				0x10000 * m->table.period_ns);
	}
}

static void greys_change_the_timetable_slowly_and_not_for_good(struct kunit *test)
{
	struct machine *m = power_up(test, 0);
	s64 period_ns;

	m->duties[0] = 4095;
	scramble(m, PIXELS, 12);
	run_for(m, 50 * MS);
	period_ns = m->table.period_ns;

	m->duties[1] = 1;
	scramble(m, PIXELS, 12);
	expect_slow_changes(test, 1000 * MS);
	KUNIT_EXPECT_EQ(test, m->table.depth, 12);
	KUNIT_EXPECT_GT(test, m->light_ns[1], 0);

	m->duties[1] = 0;
	scramble(m, PIXELS, 12);
	expect_slow_changes(test, 3000 * MS);
	KUNIT_EXPECT_EQ(test, m->table.period_ns, period_ns);
	KUNIT_EXPECT_EQ(test, stp16_timetable_keeps_dark(&m->table), m->picture.rows > 1);
}

static void the_faintest_led_is_never_dark_for_25_ms(struct kunit *test)
{
	struct machine *m = power_up(test, 0);

	/* Only /OE can pulse. Without it, a faint plane saves up for as long as it takes. */
	if (!stp16_is_gated(&m->kind->wiring)) {
		KUNIT_EXPECT_EQ(test, stp16_timetable_max_bits(&m->table, m->settings),
				STP16_MAX_BITS);
		return;
	}

	for (u32 global = 1; global <= STP16_FULL; global += 1 + global / 4) {
		m = power_up(test, global);
		m->settings[STP16_SET_GLOBAL] = global;
		m->duties[0] = 1;
		scramble(m, 1, stp16_timetable_max_bits(&m->table, m->settings));
		run_for(m, 200 * MS);
		KUNIT_ASSERT_LE_MSG(test, max(m->longest_dark_ns[0], m->now - m->last_light[0]),
				    25 * MS, "global %u", global);
	}
}

static void neighbouring_planes_with_one_pattern_are_one_step(struct kunit *test)
{
	struct machine *m = power_up(test, 0);

	m->duties[3] = 127;
	scramble(m, PIXELS, 8);
	run_period(m);
	KUNIT_EXPECT_EQ(test, m->steps, 1);

	m->duties[3] = 0x2a;
	scramble(m, PIXELS, 8);
	run_period(m);
	KUNIT_EXPECT_EQ(test, m->steps, 1 + 3);
}

/* The time may be a little longer than the limit alone asks, for errors of measurement. */
static void expect_time(struct kunit *test, u32 percent, s64 cpu_ns, s64 bus_ns, s64 least_ns)
{
	s64 time_ns = stp16_time_within_limits(percent, cpu_ns, bus_ns);

	KUNIT_EXPECT_GE(test, time_ns, least_ns);
	KUNIT_EXPECT_LE(test, 100 * time_ns, 105 * least_ns);
}

static void the_stricter_limit_decides_the_time(struct kunit *test)
{
	/* A quarter of the CPU; half of the bus; and as much of the bus as of the CPU */
	expect_time(test, 25, 1600, 1000, 6400);
	expect_time(test, 25, 1000, 3200, 6400);
	expect_time(test, 80, 1000, 3200, 4000);
}

static void a_busy_picture_keeps_within_a_quarter_of_the_limit(struct kunit *test)
{
	struct machine *m;
	ktime_t began;

	for (u32 percent = STP16_MIN_CPU_PERCENT; percent <= 25; percent += 2) {
		m = power_up(test, percent);
		m->settings[STP16_SET_CPU_PERCENT] = percent;
		m->step_cpu_ns = 5 * STEP_CPU_NS / m->picture.rows;
		m->duties[0] = 128;
		scramble(m, PIXELS, 8);
		run_for(m, 1000 * MS);

		began = m->now;
		m->steps = 0;
		scramble(m, 0, 8);
		run_for(m, 500 * MS);
		KUNIT_ASSERT_LE_MSG(test, 100 * 4 * m->steps * m->step_cpu_ns,
				    5 * percent * (m->now - began), "%u %%", percent);
	}
}

static void a_dark_picture_does_not_make_the_next_period_free(struct kunit *test)
{
	struct machine *m = power_up(test, 0);

	stp16_timetable_note_cost(&m->table, 9 * MS);
	stp16_timetable_restart(&m->table, true);
	stp16_timetable_lay_out(&m->table, m->settings, 8, true, 0);
	KUNIT_EXPECT_EQ(test, m->table.period_ns, 9 * MS);
}

static void a_stall_in_the_first_period_is_soon_forgotten(struct kunit *test)
{
	static const s64 costs_ns[] = { 200 * MS, 2 * MS };
	struct machine *m = power_up(test, 0);

	stp16_timetable_lay_out(&m->table, m->settings, 8, true, 0);
	for (int i = 0; i < ARRAY_SIZE(costs_ns); i++) {
		stp16_timetable_note_cost(&m->table, costs_ns[i]);
		stp16_timetable_lay_out(&m->table, m->settings, 8, true, 0);
	}
	KUNIT_EXPECT_EQ(test, m->table.period_ns, 4 * MS);
}

static void slow_loads_cost_planes_and_light_before_they_flicker(struct kunit *test)
{
	struct machine *m = power_up(test, 0);
	struct stp16_timetable *t = &m->table;
	unsigned int bits;

	for (s64 load_ns = 5000; load_ns <= 100000; load_ns += 5000) {
		*t = (struct stp16_timetable) { { STP16_BY_GATE_AND_LE, 8, 2000, BY_THREAD } };
		stp16_timetable_note_load(t, load_ns);
		stp16_timetable_restart(t, true);
		bits = stp16_timetable_max_bits(t, m->settings);
		stp16_timetable_lay_out(t, m->settings, bits, true, 0);

		KUNIT_ASSERT_LE_MSG(test, t->period_ns, STP16_MAX_DARK_NS, "%lld ns", load_ns);
		KUNIT_ASSERT_GE(test, t->depth, 8);
		/* Plane 0 has half of the light, of which a matrix gives up a ninth. */
		if (bits > 8)
			KUNIT_ASSERT_GE(test, 8 * part_of_plane(t, 0), 4400);
	}
}

static int make_machine(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct machine), GFP_KERNEL);

	return test->priv ? 0 : -ENOMEM;
}

static struct kunit_case engine_cases[] = {
	KUNIT_CASE_PARAM(the_planes_of_an_output_add_up_to_its_duty, machine_gen_params),
	KUNIT_CASE(a_picture_knows_what_it_needs),
	KUNIT_CASE_PARAM(held_leds_keep_their_means_beside_a_film, machine_gen_params),
	KUNIT_CASE_PARAM(what_greys_cost_changes_the_period_and_no_planes_part, machine_gen_params),
	KUNIT_CASE_PARAM(the_places_fit_their_slot_at_any_setting, machine_gen_params),
	KUNIT_CASE_PARAM(greys_change_the_timetable_slowly_and_not_for_good, machine_gen_params),
	KUNIT_CASE_PARAM(the_faintest_led_is_never_dark_for_25_ms, machine_gen_params),
	KUNIT_CASE(neighbouring_planes_with_one_pattern_are_one_step),
	KUNIT_CASE(the_stricter_limit_decides_the_time),
	KUNIT_CASE_PARAM(a_busy_picture_keeps_within_a_quarter_of_the_limit, machine_gen_params),
	KUNIT_CASE(a_dark_picture_does_not_make_the_next_period_free),
	KUNIT_CASE(a_stall_in_the_first_period_is_soon_forgotten),
	KUNIT_CASE(slow_loads_cost_planes_and_light_before_they_flicker),
	{ }
};

static struct kunit_suite engine_suite = {
	.name = "stp16-engine",
	.init = make_machine,
	.test_cases = engine_cases,
};

kunit_test_suite(engine_suite);
