// SPDX-License-Identifier: GPL-2.0
/* What dimming measures of itself and of the machine, published four times a second. */

#include <linux/cleanup.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/timekeeping.h>

#include "refresh.h"

#define STP16_WINDOW_NS		(250 * NSEC_PER_MSEC)

static u32 stp16_rate(unsigned int periods, s64 time_ns)
{
	return DIV64_U64_ROUND_CLOSEST((u64)periods * NSEC_PER_SEC, time_ns) ?: 1;
}

static void stp16_publish(struct stp16_dim *dim, u32 hz, u32 cpu_permille)
{
	bool in_irq = stp16_runs_in_irq(dim);
	const struct stp16_stopwatch *watch = dim->pins.watch;
	struct stp16_stats *stats = &dim->stats;

	stats->since = ktime_get();
	stats->periods = 0;
	stats->cpu_ns = 0;

	guard(raw_spinlock_irqsave)(&stats->lock);

	stats->figures = (struct stp16_figures) {
		.hz = hz,
		.cpu_permille = cpu_permille,
		.load_ns = stp16_timetable_load_ns(&dim->table),
		/* The usual lateness is a guess until the timer has expired. */
		.late_ns = min(stp16_stopwatch_late_ns(watch, in_irq), watch->late_max_ns),
		.late_max_ns = watch->late_max_ns,
		.planes = stats->planes,
		.planes_cut = stp16_oe_planes_cut(dim->pins.oe),
		.oe = stp16_pins_name_oe(&dim->pins),
		.in_irq = in_irq,
	};
}

/* From now on, periods are meant to last @period_ns; 0 if there are none. */
void stp16_stats_restart(struct stp16_dim *dim, s64 period_ns)
{
	stp16_publish(dim, period_ns ? stp16_rate(1, period_ns) : 0,
		      period_ns ? dim->stats.figures.cpu_permille : 0);
}

void stp16_stats_count_period(struct stp16_dim *dim, s64 cpu_ns)
{
	struct stp16_stats *stats = &dim->stats;
	s64 time_ns = ktime_sub(ktime_get(), stats->since);

	stats->periods++;
	stats->cpu_ns += cpu_ns;
	if (time_ns >= STP16_WINDOW_NS)
		stp16_publish(dim, stp16_rate(stats->periods, time_ns),
			      DIV64_U64_ROUND_CLOSEST(1000 * stats->cpu_ns, time_ns));
}

void stp16_dim_read_figures(struct stp16_chain *chain, struct stp16_figures *figures)
{
	struct stp16_stats *stats = &chain->dim->stats;

	guard(raw_spinlock_irqsave)(&stats->lock);

	*figures = stats->figures;
}
