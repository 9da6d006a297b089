/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_CHILDREN_H
#define _LEDS_STP16_CHILDREN_H

struct stp16_chain;

int stp16_add_children(struct stp16_chain *chain);

#endif
