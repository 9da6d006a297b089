/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_SYSFS_H
#define _LEDS_STP16_SYSFS_H

#include <linux/types.h>

struct stp16_chain;

int stp16_parse_u32(const char *buf, size_t count, u32 min, u32 max, u32 *value);
int stp16_sysfs_add(struct stp16_chain *chain);

#endif
