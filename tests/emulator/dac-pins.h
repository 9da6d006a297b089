/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_DAC_PINS_H
#define _EMU_DAC_PINS_H

#include <linux/types.h>

/* With the board's lock */
bool emu_dac_is_on_bus(int bus);

void emu_dac_pins_init(void);

#endif
