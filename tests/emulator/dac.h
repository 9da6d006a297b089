/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_DAC_H
#define _EMU_DAC_H

#include <linux/types.h>

/* With the board's lock. The first two return whether the chip acknowledges. */
bool emu_dac_address(u8 byte, u64 now);
bool emu_dac_write(u8 byte, u64 now);
u8 emu_dac_read(void);
s64 emu_dac_flicker(void);

void emu_dac_init(void);

#endif
