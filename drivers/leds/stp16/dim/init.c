// SPDX-License-Identifier: GPL-2.0
/* Setting dimming up for a chain. */

#include <linux/device.h>
#include <linux/minmax.h>

#include "dim.h"
#include "refresh.h"

/* The first period is laid out with the time of a load. Of two, a stall spoils only one. */
static int stp16_time_loads(struct stp16_chain *chain)
{
	struct stp16_dim *dim = chain->dim;
	s64 first_ns, second_ns;
	int ret;

	ret = stp16_pins_load(&dim->pins, NULL, &first_ns);
	if (!ret)
		ret = stp16_pins_load(&dim->pins, NULL, &second_ns);
	if (ret)
		return dev_err_probe(chain->dev, ret, "cannot clear the chain over its bus\n");

	stp16_timetable_note_load(&dim->table, min(first_ns, second_ns));

	/* A bit costs two settings of CLK, and one of SDI if it differs from the bit before. */
	dim->dearest_ns = min(first_ns, second_ns) * 3 >> 1;

	/* One interrupt can begin a short plane, shift the next in, and latch that on time. */
	dim->table.wiring.min_lit_ns = STP16_MAX_PULSE_NS;
	if (stp16_runs_in_irq(dim))
		dim->table.wiring.min_lit_ns = min_t(s64, dim->dearest_ns, STP16_MAX_PULSE_NS);

	return 0;
}

static int stp16_alloc_planes(struct stp16_chain *chain)
{
	struct stp16_dim *dim = chain->dim;
	struct device *dev = chain->dev;

	dim->scene.outputs = chain->outputs;
	dim->picture.rows = chain->rows;
	dim->picture.len = chain->wire.len;
	dim->table.wiring = dim->pins.wiring;
	dim->schedule.table = &dim->table;
	dim->schedule.picture = &dim->picture;

	dim->scene.levels = devm_kcalloc(dev, chain->outputs, sizeof(*dim->scene.levels),
					 GFP_KERNEL);
	dim->scene.corrections = devm_kzalloc(dev, chain->outputs, GFP_KERNEL);
	dim->duties = devm_kcalloc(dev, chain->outputs, sizeof(*dim->duties), GFP_KERNEL);
	dim->picture.patterns = devm_kcalloc(dev, STP16_MAX_BITS, chain->outputs / 8, GFP_KERNEL);
	dim->schedule.owed_ns = devm_kcalloc(dev, chain->rows, sizeof(*dim->schedule.owed_ns),
					     GFP_KERNEL);
	if (!dim->scene.levels || !dim->scene.corrections || !dim->duties ||
	    !dim->picture.patterns || !dim->schedule.owed_ns)
		return -ENOMEM;

	return 0;
}

/* Gives a chain that has been cleared the dimming engine. */
int stp16_dim_init(struct stp16_chain *chain)
{
	struct stp16_dim *dim;
	int ret;

	dim = devm_kzalloc(chain->dev, sizeof(*dim), GFP_KERNEL);
	if (!dim)
		return -ENOMEM;

	chain->dim = dim;
	ret = stp16_pins_init(&dim->pins, chain);
	if (ret)
		return ret;

	ret = stp16_alloc_planes(chain);
	if (ret)
		return ret;

	ret = stp16_settings_init(chain);
	if (ret)
		return ret;

	ret = stp16_time_loads(chain);
	if (ret)
		return ret;

	/* Not hrtimer_resolution, which is still coarse early in a boot */
	if (!IS_ENABLED(CONFIG_HIGH_RES_TIMERS))
		dev_warn(chain->dev,
			 "no high-resolution timers: planes and rows will stay lit too long\n");

	if (chain->wire.rows && !stp16_pins_are_irq_safe())
		dev_warn(chain->dev, "max_irq_us is 0: a real-time task can keep a row lit\n");

	raw_spin_lock_init(&dim->stats.lock);
	stp16_settings_take(&dim->settings, &dim->scene);
	stp16_end_periods(dim, false);
	chain->engine = &stp16_dim_engine;

	return 0;
}
