/* SPDX-License-Identifier: GPL-2.0 */
/* What users set for a whole chain. Each is a file, and a u32 in an array of STP16_SETTINGS. */
#ifndef _LEDS_STP16_SETTINGS_H
#define _LEDS_STP16_SETTINGS_H

#include "../curve.h"

#define STP16_MIN_HZ		50
#define STP16_MAX_HZ		5000
#define STP16_MIN_CPU_PERCENT	5
#define STP16_MAX_CPU_PERCENT	90

enum stp16_setting {
	STP16_SET_CURVE,
	STP16_SET_GLOBAL,
	STP16_SET_HZ,
	STP16_SET_CPU_PERCENT,
	STP16_SETTINGS
};

#endif
