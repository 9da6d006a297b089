/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_LAMP_H
#define _LEDS_STP16_LAMP_H

#include <linux/types.h>

#define STP16_MAX_LAMP_TEST_MS	60000

struct stp16_chain;

int stp16_lamp_init(struct stp16_chain *chain);
void stp16_lamp_test(struct stp16_chain *chain, u32 ms);
u32 stp16_lamp_ms_left(struct stp16_chain *chain);

#endif
