/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_BREACH_H
#define _EMU_BREACH_H

#include <linux/compiler.h>

/* With the board's lock */
__printf(1, 2) void emu_breach(const char *format, ...);

void emu_breach_init(void);

#endif
