/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Dimming and matrices, as the rest of the driver sees them. Inside, refresh.c
 * takes the levels through the engine (engine.h), which is pure, and carries out
 * its steps on the pins (pins.h).
 */
#ifndef _LEDS_STP16_DIM_H
#define _LEDS_STP16_DIM_H

#include <linux/device.h>
#include <linux/property.h>
#include <linux/types.h>

#include "../chain.h"
#include "settings.h"

#define STP16_NO_DIM		"this driver was built without CONFIG_LEDS_STP16_DIM"

extern const struct attribute_group stp16_dim_group;

/* The base calls these in place of code of its own. */
int stp16_dim_show(struct stp16_chain *chain);
int stp16_dim_show_retained(struct stp16_chain *chain, u8 *pattern);

u32 stp16_dim_get(struct stp16_chain *chain, enum stp16_setting setting);
void stp16_dim_set(struct stp16_chain *chain, enum stp16_setting setting, u32 value);

#ifdef CONFIG_LEDS_STP16_DIM

int stp16_dim_init(struct stp16_chain *chain);
int stp16_dim_read_correction(struct stp16_chain *chain, const struct fwnode_handle *node,
			      unsigned int output);
int stp16_dim_add_files(struct stp16_chain *chain);

/* For the wire's owner */
int stp16_dim_stop(struct stp16_chain *chain);
int stp16_dim_yield(struct stp16_chain *chain);
int stp16_dim_select_row(struct stp16_chain *chain, unsigned int row);
s64 stp16_dim_job_spacing_ns(struct stp16_chain *chain, s64 took_ns);
void stp16_dim_panic(struct stp16_chain *chain);

#else

/* A matrix would have one row lit for good, and a PWM would keep the chain dark. */
static inline int stp16_dim_init(struct stp16_chain *chain)
{
	static const char * const names[] = { "row-gpios", "row-address-gpios", "pwms" };

	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++)
		if (device_property_present(chain->dev, names[i]))
			return dev_err_probe(chain->dev, -EINVAL, "%s cannot be used: %s\n",
					     names[i], STP16_NO_DIM);

	return 0;
}

static inline int stp16_dim_read_correction(struct stp16_chain *chain,
					    const struct fwnode_handle *node, unsigned int output)
{
	return 0;
}

static inline int stp16_dim_add_files(struct stp16_chain *chain) { return 0; }
static inline int stp16_dim_stop(struct stp16_chain *chain) { return 0; }
static inline int stp16_dim_yield(struct stp16_chain *chain) { return 0; }
static inline int stp16_dim_select_row(struct stp16_chain *chain, unsigned int row) { return 0; }
static inline s64 stp16_dim_job_spacing_ns(struct stp16_chain *chain, s64 took_ns) { return 0; }
static inline void stp16_dim_panic(struct stp16_chain *chain) { }

#endif

#endif
