/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_CONFIG_H
#define _LEDS_STP16_CONFIG_H

#include "levels.h"

struct stp16_chain;

int stp16_read_length(struct stp16_chain *chain);
int stp16_read_settings(struct stp16_chain *chain, u32 settings[STP16_SETTINGS]);
int stp16_read_currents(struct stp16_chain *chain);
void stp16_warn_unused(struct stp16_chain *chain);

#endif
