// SPDX-License-Identifier: GPL-2.0
/* The kinds of LED sink that a chain can be made of. */

#include <linux/stddef.h>

#include "models.h"

const char * const emu_model_names[EMU_MODELS] = {
	"by-width", "stp16dpp05", "stp08dp05", "stp16dp05", "stp16cpc26", "stp16cp05",
	"stp16cpc05", "stp08cp05",
};

/*
 * Of the siblings' limits, only the clock rate and the /OE pulses of the
 * STP16DP05 and the STP16CPC26 are known. Their clock pulse is half a period at
 * 30 MHz. The rest is the stricter of the first two chips' limits.
 */
static const struct emu_model emu_models[] = {
	[EMU_STP16DPP05] = { 16, 10, 100, 8, 5, 8, 36, .detects = true, .powers_down = true },
	[EMU_STP08DP05] = { 8, 20, 200, 7, 4, 15, 30, .detects = true },
	[EMU_STP16DP05] = { 16, 16, 100, 8, 5, 15, 36, .detects = true },
	[EMU_STP16CPC26] = { 16, 16, 150, 8, 5, 15, 36 },
	[EMU_STP16CP05] = { 16, 20, 200, 8, 5, 15, 36 },
	[EMU_STP16CPC05] = { 16, 20, 200, 8, 5, 15, 36 },
	[EMU_STP08CP05] = { 8, 20, 200, 8, 5, 15, 36 },
};

/* Returns NULL if that chip does not have @width outputs. */
const struct emu_model *emu_model_find(int chip, int width)
{
	if (chip == EMU_BY_WIDTH)
		chip = width == 16 ? EMU_STP16DPP05 : EMU_STP08DP05;

	return emu_models[chip].width == width ? &emu_models[chip] : NULL;
}
