// SPDX-License-Identifier: GPL-2.0
/* The engine of a build without dimming: one load for each change, and nothing in between. */

#include <linux/device.h>
#include <linux/property.h>

#include "chain.h"
#include "engine.h"

static int stp16_onoff_advance(struct stp16_chain *chain, struct stp16_due *next)
{
	u8 pattern[STP16_MAX_PATTERN];

	*next = stp16_due_at(STP16_NEVER);
	stp16_levels_to_pattern(chain, pattern);

	return stp16_wire_show(&chain->wire, pattern);
}

static int stp16_onoff_blank(struct stp16_chain *chain)
{
	return stp16_wire_light(&chain->wire, false);
}

static int stp16_onoff_park(struct stp16_chain *chain, u8 *pattern)
{
	return stp16_wire_show(&chain->wire, pattern);
}

static const struct stp16_engine stp16_onoff_engine = {
	.advance = stp16_onoff_advance,
	.yield = stp16_onoff_blank,
	.stop = stp16_onoff_blank,
	.park = stp16_onoff_park,
};

int stp16_onoff_init(struct stp16_chain *chain)
{
	const char *name = stp16_rows_property(chain->dev);

	/* A matrix would have one row lit for good, and a PWM would keep the chain dark. */
	if (name || device_property_present(chain->dev, "pwms"))
		return dev_err_probe(chain->dev, -EINVAL, "%s cannot be used: %s\n", name ?: "pwms",
				     STP16_NO_DIM);

	chain->engine = &stp16_onoff_engine;

	return 0;
}
