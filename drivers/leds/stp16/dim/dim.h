/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Dimming and the scanning of matrices, as probe and the files see them. To the worker
 * it is an engine. Inside, refresh.c turns the levels into steps (planes.h), which is
 * pure, and carries those out on the pins (pins.h).
 */
#ifndef _LEDS_STP16_DIM_H
#define _LEDS_STP16_DIM_H

#include <linux/types.h>

#include "../chain.h"
#include "settings.h"

/**
 * struct stp16_figures - what the worker has measured
 * @hz: periods a second; 0 while there are none
 * @cpu_permille: its part of a CPU meanwhile
 * @load_ns: the usual time of a load
 * @late_ns: the usual lateness of the timer's handler, or of the thread
 * @late_max_ns: the greatest
 * @planes: the planes that it has shown
 * @planes_cut: those that a timer had to end, because it was late
 * @oe: what starts and ends the light
 * @in_irq: its loads are short enough for the timer's interrupt
 */
struct stp16_figures {
	u32 hz;
	u32 cpu_permille;
	s64 load_ns;
	s64 late_ns;
	s64 late_max_ns;
	u64 planes;
	unsigned long planes_cut;
	const char *oe;
	bool in_irq;
};

extern const struct attribute_group stp16_dim_group;

/* Only a chain that has &stp16_chain.dim may be given to any but the first. */
int stp16_dim_init(struct stp16_chain *chain);
int stp16_dim_read_correction(struct stp16_chain *chain, const struct fwnode_handle *node,
			      unsigned int output);
int stp16_dim_add_files(struct stp16_chain *chain);
u32 stp16_dim_get(struct stp16_chain *chain, enum stp16_setting setting);
void stp16_dim_set(struct stp16_chain *chain, enum stp16_setting setting, u32 value);
void stp16_dim_read_figures(struct stp16_chain *chain, struct stp16_figures *figures);

#endif
