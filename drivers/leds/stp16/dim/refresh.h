/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_REFRESH_H
#define _LEDS_STP16_REFRESH_H

#include <linux/ktime.h>
#include <linux/spinlock.h>
#include <linux/types.h>

#include "dim.h"
#include "pins.h"
#include "planes.h"

/**
 * struct stp16_settings - what users have set, other than the levels
 * @lock: guards the rest
 * @values: the settings
 * @corrections: the dot correction of each output
 */
struct stp16_settings {
	spinlock_t lock;	/* one of @values may be read without it */
	u32 values[STP16_SETTINGS];
	u8 *corrections;
};

/**
 * struct stp16_stats - the worker's counts, and the figures that others may read
 * @planes: the planes shown so far
 * @since: when @figures got their rate
 * @periods: the periods since then
 * @cpu_ns: their CPU time
 * @lock: guards @figures
 * @figures: what was last published
 */
struct stp16_stats {
	u64 planes;
	ktime_t since;
	unsigned int periods;
	s64 cpu_ns;

	raw_spinlock_t lock;	/* raw, as the timer's interrupt publishes too */
	struct stp16_figures figures;
};

/**
 * enum stp16_task - what the dimming engine does next
 * @STP16_GATHER: see whether a level has changed, and then wait for the rest of a burst
 * @STP16_LOOK: plan the present levels, and begin a period if they need one
 * @STP16_STEADY: show a picture that needs no periods
 * @STP16_REPEAT: begin another period, unless it is time to look
 * @STP16_SHIFT: shift the next step's pattern in
 * @STP16_SHOW: show that step
 */
enum stp16_task {
	STP16_GATHER,
	STP16_LOOK,
	STP16_STEADY,
	STP16_REPEAT,
	STP16_SHIFT,
	STP16_SHOW,
};

/**
 * struct stp16_dim - a chain's dimming; all but @settings and @stats belongs to the wire's owner
 * @settings: what users set
 * @stats: what they read
 * @pins: the pins
 * @scene: what is being shown
 * @duties: its duties
 * @picture: its planes
 * @table: their places
 * @schedule: the way through those
 * @dearest_ns: the longest that shifting a pattern ahead can take
 * @task: what the next advance does
 * @step: the step that is to be shown next
 * @brief: the plane that is lit until then is short enough for one interrupt
 * @running: periods are being shown
 * @in_period: one has begun, and not yet ended
 * @stale: the pins may not show @scene
 * @looked_at: when the levels were last looked at
 * @mixed_at: when the picture last had more than one duty
 * @bus_ns: the time of the present period's loads
 * @rested_at: the earliest time for another picture without periods
 */
struct stp16_dim {
	struct stp16_settings settings;
	struct stp16_stats stats;
	struct stp16_pins pins;

	struct stp16_scene scene;
	u16 *duties;
	struct stp16_picture picture;
	struct stp16_timetable table;
	struct stp16_schedule schedule;

	s64 dearest_ns;
	enum stp16_task task;
	struct stp16_step step;
	bool brief;
	bool running;
	bool in_period;
	bool stale;
	ktime_t looked_at;
	ktime_t mixed_at;
	s64 bus_ns;
	ktime_t rested_at;
};

/* The time to allow for shifting a pattern ahead, as the CPU may have slowed down since probe */
static inline s64 stp16_shift_ns(const struct stp16_dim *dim)
{
	return max(dim->dearest_ns, stp16_timetable_load_ns(&dim->table));
}

static inline bool stp16_runs_in_irq(const struct stp16_dim *dim)
{
	return dim->pins.shifts_ahead && stp16_fits_irq(stp16_shift_ns(dim));
}

/* refresh.c */
extern const struct stp16_engine stp16_dim_engine;

void stp16_end_periods(struct stp16_dim *dim, bool lit_in_full);

/* settings.c */
int stp16_settings_init(struct stp16_chain *chain);
void stp16_settings_take(struct stp16_settings *settings, struct stp16_scene *scene);

/* stats.c */
void stp16_stats_restart(struct stp16_dim *dim, s64 period_ns);
void stp16_stats_count_period(struct stp16_dim *dim, s64 cpu_ns);

#endif
