// SPDX-License-Identifier: GPL-2.0
/*
 * Properties that give a chain's files their first values. They describe no
 * hardware, but they hold from the first light, before user space can set a file.
 */

#include <linux/device.h>
#include <linux/property.h>

#include "chain.h"
#include "dim/dim.h"
#include "faults/faults.h"

static int stp16_read_setting(struct stp16_chain *chain, const char *name,
			      enum stp16_setting setting, u32 min, u32 max)
{
	struct device *dev = chain->dev;
	u32 value;
	int ret;

	if (!IS_ENABLED(CONFIG_LEDS_STP16_DIM)) {
		stp16_warn_ignored(dev, dev_fwnode(dev), name, STP16_NO_DIM);
		return 0;
	}

	value = stp16_dim_get(chain, setting);
	ret = stp16_read_u32(dev, dev_fwnode(dev), name, min, max, &value);
	stp16_dim_set(chain, setting, value);

	return ret;
}

static int stp16_read_dimming(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	int ret;

	if (!IS_ENABLED(CONFIG_LEDS_STP16_DIM))
		stp16_warn_ignored(dev, dev_fwnode(dev), "st,cie1931", STP16_NO_DIM);
	else if (device_property_read_bool(dev, "st,cie1931"))
		stp16_dim_set(chain, STP16_SET_CURVE, STP16_CURVE_CIE1931);

	ret = stp16_read_setting(chain, "st,global-brightness", STP16_SET_GLOBAL, 0, STP16_FULL);
	if (ret)
		return ret;

	ret = stp16_read_setting(chain, "st,refresh-hz", STP16_SET_HZ, STP16_MIN_HZ, STP16_MAX_HZ);
	if (ret)
		return ret;

	return stp16_read_setting(chain, "st,max-cpu-percent", STP16_SET_CPU_PERCENT,
				  STP16_MIN_CPU_PERCENT, STP16_MAX_CPU_PERCENT);
}

static int stp16_read_interval(struct stp16_chain *chain)
{
	const char *name = "st,fault-detect-interval-ms";
	struct device *dev = chain->dev;
	u32 ms = 0;
	int ret;

	if (!IS_ENABLED(CONFIG_LEDS_STP16_FAULTS) || !chain->faults) {
		stp16_warn_ignored(dev, dev_fwnode(dev), name, STP16_NO_FAULTS);
		return 0;
	}

	ret = stp16_read_u32(dev, dev_fwnode(dev), name, 0, U32_MAX, &ms);
	if (ret)
		return ret;

	if (stp16_faults_set_interval(chain, ms))
		return dev_err_probe(dev, -EINVAL, "%s is %u, must be 0 or at least %d\n", name, ms,
				     STP16_MIN_INTERVAL_MS);

	return 0;
}

int stp16_read_policy(struct stp16_chain *chain)
{
	int ret = stp16_read_dimming(chain);

	if (ret)
		return ret;

	return stp16_read_interval(chain);
}
