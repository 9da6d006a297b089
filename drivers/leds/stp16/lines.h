/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_LINES_H
#define _LEDS_STP16_LINES_H

struct stp16_chain;

int stp16_lines_register(struct stp16_chain *chain);

#endif
