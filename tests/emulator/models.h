/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_MODELS_H
#define _EMU_MODELS_H

#include <linux/types.h>

/* What a datasheet says. The limits are in nanoseconds. */
struct emu_model {
	int width;
	int clk_pulse;
	int oe_pulse;
	int setup;
	int hold;
	int latch_setup;
	int sdo;
	bool detects;
	bool powers_down;
};

enum {
	EMU_BY_WIDTH,
	EMU_STP16DPP05,
	EMU_STP08DP05,
	EMU_STP16DP05,
	EMU_STP16CPC26,
	EMU_STP16CP05,
	EMU_STP16CPC05,
	EMU_STP08CP05,
	EMU_MODELS
};

extern const char * const emu_model_names[EMU_MODELS];

const struct emu_model *emu_model_find(int chip, int width);

#endif
