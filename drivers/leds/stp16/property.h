/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_PROPERTY_H
#define _LEDS_STP16_PROPERTY_H

#include <linux/types.h>

/* Leaves room in an LED's name for "::out4095" and a suffix that makes it unique. */
#define STP16_MAX_NAME		48

struct device;
struct fwnode_handle;

int stp16_read_u32(struct device *dev, const struct fwnode_handle *node, const char *name,
		   u32 min, u32 max, u32 *value);
int stp16_read_name(struct device *dev, const struct fwnode_handle *node, const char *name,
		    const char **value);
void stp16_warn_ignored(struct device *dev, const struct fwnode_handle *node, const char *name,
			const char *reason);
void stp16_warn_unknown(struct device *dev, const struct fwnode_handle *node,
			const char * const *known);

#endif
