/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_TRACE_H
#define _EMU_TRACE_H

#include <linux/types.h>

/* With the board's lock. @when may lie before edges that have been recorded. */
void emu_trace_add(int pin, bool level, u64 when);

int emu_trace_init(void);

#endif
