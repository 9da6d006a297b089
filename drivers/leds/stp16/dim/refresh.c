// SPDX-License-Identifier: GPL-2.0
/*
 * The dimming engine. Each advance does one task, and announces the next:
 *
 *	GATHER --> LOOK --> STEADY --> GATHER, when a level changes
 *	           ^  |
 *	           |  '--> SHIFT --> SHOW --.	for each step; SHIFT only
 *	           |         ^              |	where the pins shift ahead
 *	           '------ REPEAT <---------'	after a period's last step
 *
 * The tasks of the first line need the thread. A picture that needs no periods is
 * loaded once, and costs nothing from then on.
 */

#include <linux/bitops.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/timekeeping.h>

#include "../engine.h"
#include "dim.h"
#include "refresh.h"

/* How long a first change waits for the rest of its burst */
#define STP16_GATHER_NS		(50 * NSEC_PER_USEC)

/* On a slow bus a period takes seconds. Changes and other work wait no longer than this. */
#define STP16_MAX_WAIT_NS	(100 * NSEC_PER_MSEC)

/* More than the slowest CPU takes from the levels of the longest chain to its planes */
#define STP16_MAX_PLANNING_NS	(4 * NSEC_PER_MSEC)

/* More than it takes to lay a timetable out */
#define STP16_LAY_OUT_NS	(10 * NSEC_PER_USEC)

/* Handing /OE to a PWM is slow, so the picture must have had one duty for this long. */
#define STP16_PWM_AFTER_NS	(50 * NSEC_PER_MSEC)

/* Loans darken a lit picture for a fiftieth of the time; the eye forgets one after 60 ms. */
#define STP16_LIT_LOAN_ONE_IN	50
#define STP16_LOAN_MEMORY_NS	(60 * NSEC_PER_MSEC)

static bool stp16_is_lit(const struct stp16_dim *dim)
{
	return dim->picture.lit && dim->scene.settings[STP16_SET_GLOBAL];
}

static void stp16_take_scene(struct stp16_chain *chain)
{
	struct stp16_dim *dim = chain->dim;
	const u32 *settings = dim->scene.settings;
	u32 hz = settings[STP16_SET_HZ], cpu_percent = settings[STP16_SET_CPU_PERCENT];
	unsigned int bits;

	if (!stp16_levels_take(chain, dim->scene.levels))
		return;

	stp16_settings_take(&dim->settings, &dim->scene);
	if (settings[STP16_SET_HZ] != hz || settings[STP16_SET_CPU_PERCENT] != cpu_percent)
		stp16_timetable_restart(&dim->table, true);

	bits = min(stp16_duty_bits(&dim->scene, chain->multicolor || dim->pins.pwm),
		   stp16_timetable_max_bits(&dim->table, settings));
	stp16_calc_duties(dim->duties, &dim->scene, bits);
	stp16_plan(&dim->picture, dim->duties, bits);
}

static bool stp16_needs_periods(struct stp16_dim *dim, ktime_t now)
{
	if (!stp16_is_lit(dim))
		return false;

	if (dim->picture.rows > 1 || dim->picture.mixed) {
		dim->mixed_at = now;
		return true;
	}

	if (dim->pins.pwm)
		return dim->running && ktime_sub(now, dim->mixed_at) < STP16_PWM_AFTER_NS;

	return dim->picture.greys || dim->scene.settings[STP16_SET_GLOBAL] != STP16_FULL ||
	       stp16_timetable_keeps_dark(&dim->table);
}

static s64 stp16_take_cpu_ns(struct stp16_dim *dim)
{
	return stp16_stopwatch_take_cpu_ns(dim->pins.watch) + stp16_oe_take_cpu_ns(dim->pins.oe);
}

static s64 stp16_cost_ns(const struct stp16_dim *dim, s64 cpu_ns, s64 bus_ns)
{
	return stp16_time_within_limits(dim->scene.settings[STP16_SET_CPU_PERCENT], cpu_ns, bus_ns);
}

/* With @lit_in_full, the next periods must begin by giving as much light. */
void stp16_end_periods(struct stp16_dim *dim, bool lit_in_full)
{
	dim->task = STP16_GATHER;
	dim->running = false;
	dim->in_period = false;
	dim->stale = true;
	dim->bus_ns = 0;
	stp16_timetable_restart(&dim->table, !lit_in_full);
	stp16_stats_restart(dim, 0);
}

static void stp16_announce(struct stp16_dim *dim, enum stp16_task task, ktime_t at, s64 takes_ns,
			   struct stp16_due *next)
{
	dim->task = task;
	*next = (struct stp16_due) {
		.at = at,
		.takes_ns = takes_ns,
		.yield_at = dim->running ? STP16_NEVER : 0,
		.periodic = dim->running,
	};
}

static void stp16_gather(struct stp16_chain *chain, struct stp16_due *next)
{
	enum stp16_change change = stp16_levels_pending(chain);
	ktime_t at = ktime_add_ns(ktime_get(), change == STP16_CHANGED ? STP16_GATHER_NS : 0);
	struct stp16_dim *dim = chain->dim;

	if (change || dim->stale)
		stp16_announce(dim, STP16_LOOK, max(at, dim->rested_at), STP16_SLEEPS, next);
	else
		stp16_announce(dim, STP16_GATHER, STP16_NEVER, STP16_SLEEPS, next);
}

/* Shows a picture whose lit outputs all have one duty, or a dark one. */
static int stp16_show_steady(struct stp16_dim *dim, struct stp16_due *next)
{
	const struct stp16_picture *picture = &dim->picture;
	ktime_t began = stp16_stopwatch_lap(dim->pins.watch);
	const u8 *pattern = NULL;
	s64 cpu_ns, load_ns, most_ns;
	u32 duty = 0;
	int ret;

	if (stp16_is_lit(dim)) {
		pattern = stp16_plane_pattern(picture, 0, picture->bits - fls(picture->used[0]));
		duty = dim->pins.pwm ? stp16_calc_brightest(&dim->scene) : STP16_FINE_FULL;
	}

	ret = stp16_pins_show_steady(&dim->pins, pattern, duty, &load_ns);
	if (ret)
		return ret;

	if (load_ns)
		stp16_timetable_note_load(&dim->table, load_ns);
	stp16_end_periods(dim, duty == STP16_FINE_FULL);
	dim->stale = false;

	/* A stall looks like CPU time, and must not hold up the next change for long. */
	most_ns = 2 * stp16_timetable_load_ns(&dim->table);
	cpu_ns = min_t(s64, stp16_take_cpu_ns(dim), most_ns + STP16_MAX_PLANNING_NS);

	/* Loads are spaced out to keep the limits, but the first two after a pause are prompt. */
	dim->rested_at += stp16_cost_ns(dim, cpu_ns, min(load_ns, most_ns));
	dim->rested_at = max(dim->rested_at, began);
	stp16_announce(dim, STP16_GATHER, STP16_NEVER, STP16_SLEEPS, next);

	return 0;
}

static int stp16_start_periods(struct stp16_dim *dim)
{
	s64 load_ns = stp16_timetable_load_ns(&dim->table);
	int ret;

	ret = stp16_pins_ready_for_steps(&dim->pins);
	if (ret)
		return ret;

	/* What the worker has done until now is no part of the first period's cost. */
	stp16_take_cpu_ns(dim);
	stp16_schedule_start(&dim->schedule, ktime_add_ns(ktime_get(), load_ns));
	dim->running = true;

	return 0;
}

static void stp16_begin_period(struct stp16_dim *dim, bool first)
{
	s64 before_ns = first ? 0 : stp16_timetable_period_ns(&dim->table), period_ns;

	stp16_timetable_lay_out(&dim->table, dim->scene.settings, dim->picture.bits,
				dim->picture.greys, dim->looked_at);
	dim->in_period = true;

	period_ns = stp16_timetable_period_ns(&dim->table);
	if (abs(period_ns - before_ns) > before_ns >> 3)
		stp16_stats_restart(dim, period_ns);
}

static void stp16_end_period(struct stp16_dim *dim)
{
	s64 cpu_ns = stp16_take_cpu_ns(dim);

	stp16_schedule_end_period(&dim->schedule);
	stp16_timetable_note_cost(&dim->table, stp16_cost_ns(dim, cpu_ns, dim->bus_ns));
	stp16_stats_count_period(dim, cpu_ns);
	dim->bus_ns = 0;
	dim->in_period = false;
}

/* Announces what is left to do for the step that has been found, or for the end of the period. */
static void stp16_announce_step(struct stp16_dim *dim, struct stp16_due *next)
{
	ktime_t look_at = ktime_add_ns(dim->looked_at, STP16_MAX_WAIT_NS);
	const struct stp16_step *step = &dim->step;
	struct stp16_pins *pins = &dim->pins;

	if (!dim->in_period) {
		/* A quarter of a period early, the thread has time to plan a new picture. */
		s64 early_ns = stp16_timetable_period_ns(&dim->table) >> 2;

		stp16_announce(dim, STP16_REPEAT, ktime_sub_ns(step->at, early_ns),
			       STP16_LAY_OUT_NS, next);
		next->yield_at = step->after;
	} else if (stp16_pins_must_shift(pins, step)) {
		stp16_announce(dim, STP16_SHIFT, 0, stp16_shift_ns(dim), next);
	} else {
		s64 load_ns = stp16_timetable_load_ns(&dim->table);

		stp16_announce(dim, STP16_SHOW, stp16_pins_step_due(pins, step, load_ns),
			       stp16_pins_step_ns(pins, step), next);
		next->exact = dim->brief && step->at == step->after;
	}

	if (ktime_after(max(next->at, pins->watch->now), look_at)) {
		stp16_announce(dim, STP16_LOOK, look_at, STP16_SLEEPS, next);
		next->yield_at = look_at;
	}
}

static void stp16_find_step(struct stp16_dim *dim, struct stp16_due *next)
{
	struct stp16_step *step = &dim->step;
	bool shows = stp16_schedule_next(&dim->schedule, step);

	if (step->at != step->after)
		stp16_oe_blank_at(dim->pins.oe, step->after);
	if (!shows)
		stp16_end_period(dim);

	stp16_announce_step(dim, next);
}

static int stp16_look(struct stp16_chain *chain, struct stp16_due *next)
{
	struct stp16_dim *dim = chain->dim;
	bool first = !dim->running;
	ktime_t at = 0;
	int ret;

	stp16_take_scene(chain);
	dim->looked_at = stp16_stopwatch_lap(dim->pins.watch);

	if (!stp16_needs_periods(dim, dim->looked_at)) {
		/* The last period has its time, or faint LEDs would flash as a PWM takes over. */
		if (dim->running && !dim->in_period)
			at = min(ktime_sub_ns(dim->step.at, stp16_timetable_load_ns(&dim->table)),
				 ktime_add_ns(dim->looked_at, STP16_MAX_DARK_NS));
		stp16_announce(dim, STP16_STEADY, at, STP16_SLEEPS, next);
		return 0;
	}

	ret = first ? stp16_start_periods(dim) : 0;
	if (ret)
		return ret;

	if (!dim->in_period)
		stp16_begin_period(dim, first);
	stp16_find_step(dim, next);

	return 0;
}

static void stp16_repeat(struct stp16_chain *chain, struct stp16_due *next)
{
	struct stp16_dim *dim = chain->dim;

	dim->looked_at = ktime_get();
	if (stp16_levels_pending(chain) || !stp16_needs_periods(dim, dim->looked_at)) {
		stp16_announce(dim, STP16_LOOK, 0, STP16_SLEEPS, next);
		return;
	}

	stp16_begin_period(dim, false);
	stp16_find_step(dim, next);
}

static void stp16_note_load(struct stp16_dim *dim, s64 load_ns)
{
	stp16_timetable_note_load(&dim->table, load_ns);
	dim->bus_ns += load_ns;
}

static int stp16_shift(struct stp16_dim *dim, struct stp16_due *next)
{
	s64 load_ns;
	int ret;

	ret = stp16_pins_shift_ahead(&dim->pins, &dim->step, &load_ns);
	if (ret)
		return ret;

	stp16_note_load(dim, load_ns);
	stp16_announce_step(dim, next);

	return 0;
}

static int stp16_show(struct stp16_dim *dim, struct stp16_due *next)
{
	struct stp16_outcome outcome;
	int ret;

	/* Setting a GPIO line may have replaced the pattern that was shifted ahead. */
	if (stp16_pins_must_shift(&dim->pins, &dim->step)) {
		stp16_announce_step(dim, next);
		return 0;
	}

	ret = stp16_pins_show_step(&dim->pins, &dim->step, &outcome);
	if (ret)
		return ret;

	stp16_schedule_shown(&dim->schedule, &dim->step, &outcome);
	if (outcome.load_ns)
		stp16_note_load(dim, outcome.load_ns);
	dim->brief = dim->step.ending != STP16_PULSED && stp16_fits_irq(dim->step.width_ns);
	dim->stats.planes++;
	stp16_find_step(dim, next);

	return 0;
}

static int stp16_dim_advance(struct stp16_chain *chain, struct stp16_due *next)
{
	struct stp16_dim *dim = chain->dim;

	switch (dim->task) {
	case STP16_GATHER:
		stp16_gather(chain, next);
		break;
	case STP16_LOOK:
		return stp16_look(chain, next);
	case STP16_STEADY:
		return stp16_show_steady(dim, next);
	case STP16_REPEAT:
		stp16_repeat(chain, next);
		break;
	case STP16_SHIFT:
		return stp16_shift(dim, next);
	case STP16_SHOW:
		return stp16_show(dim, next);
	}

	return 0;
}

static int stp16_dim_yield(struct stp16_chain *chain)
{
	struct stp16_dim *dim = chain->dim;
	int ret = stp16_pins_blank(&dim->pins);

	stp16_schedule_interrupt(&dim->schedule, stp16_oe_dark_since(dim->pins.oe));
	dim->task = dim->running ? STP16_LOOK : STP16_GATHER;
	dim->stale = true;

	return ret;
}

static s64 stp16_dim_spacing_ns(struct stp16_chain *chain, s64 took_ns)
{
	/* Loans get half of max_cpu_percent. Each wakes the thread once and its user twice. */
	s64 cpu_ns = took_ns + 3 * stp16_stopwatch_late_ns(&chain->watch, false);
	s64 rest_ns = 2 * stp16_time_within_limits(stp16_dim_get(chain, STP16_SET_CPU_PERCENT),
						   cpu_ns, 0);

	if (!stp16_is_lit(chain->dim))
		return rest_ns;

	return max(rest_ns, min_t(s64, STP16_LIT_LOAN_ONE_IN * took_ns, STP16_LOAN_MEMORY_NS));
}

static int stp16_dim_stop(struct stp16_chain *chain)
{
	int ret = stp16_pins_blank(&chain->dim->pins);

	stp16_rows_deselect(chain->wire.rows);
	stp16_end_periods(chain->dim, false);

	return ret;
}

/* An output stays dark if its dot correction or global_brightness leaves it no light. */
static int stp16_dim_park(struct stp16_chain *chain, u8 *pattern)
{
	struct stp16_dim *dim = chain->dim;
	size_t len = chain->wire.len;
	int ret;

	stp16_settings_take(&dim->settings, &dim->scene);
	for (unsigned int i = 0; i < chain->columns; i++)
		if (!dim->scene.corrections[i] || !dim->scene.settings[STP16_SET_GLOBAL])
			stp16_pattern_assign(pattern, len, i, false);

	ret = stp16_pins_park(&dim->pins, memchr_inv(pattern, 0, len) ? pattern : NULL);
	stp16_end_periods(dim, false);

	return ret;
}

static void stp16_dim_panic(struct stp16_chain *chain)
{
	stp16_oe_panic(chain->dim->pins.oe);
}

const struct stp16_engine stp16_dim_engine = {
	.advance = stp16_dim_advance,
	.yield = stp16_dim_yield,
	.spacing_ns = stp16_dim_spacing_ns,
	.stop = stp16_dim_stop,
	.park = stp16_dim_park,
	.panic = stp16_dim_panic,
	.realtime = true,
};
