/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _STVM100_REGULATOR_H
#define _STVM100_REGULATOR_H

#include <linux/cleanup.h>
#include <linux/dev_printk.h>
#include <linux/property.h>

struct device;
struct stvm100_chip;
struct stvm100_circuit;
struct stvm100_regulator;

#if IS_ENABLED(CONFIG_STVM100_REGULATOR)
struct stvm100_regulator *stvm100_regulator_prepare(struct device *dev, struct stvm100_chip *chip,
						    const struct stvm100_circuit *circuit);
int stvm100_regulator_register(struct stvm100_regulator *vcom);
#else
static inline struct stvm100_regulator *
stvm100_regulator_prepare(struct device *dev, struct stvm100_chip *chip,
			  const struct stvm100_circuit *circuit)
{
	struct fwnode_handle *node __free(fwnode_handle) =
		device_get_named_child_node(dev, "regulator");

	if (node)
		dev_warn(dev, "regulator is ignored, as the driver was built without CONFIG_STVM100_REGULATOR\n");

	return NULL;
}

static inline int stvm100_regulator_register(struct stvm100_regulator *vcom) { return 0; }
#endif

#endif
