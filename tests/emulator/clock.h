/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_CLOCK_H
#define _EMU_CLOCK_H

#include <linux/cleanup.h>
#include <linux/limits.h>
#include <linux/list.h>
#include <linux/types.h>

#define EMU_NEVER	U64_MAX

/**
 * struct emu_engine - hardware that moves by itself, such as a PWM
 * @node: in the list of engines
 * @next: the time of its next step, or EMU_NEVER
 * @run: takes that step, may take further ones up to @until, and sets @next
 *
 * An engine has no timer. Its steps are played, with their true times, when
 * the board is next locked. So it costs the emulated CPU nothing.
 */
struct emu_engine {
	struct list_head node;
	u64 next;
	void (*run)(struct emu_engine *engine, u64 until);
};

/* guard(emu)() locks the board and all its chips, and brings them up to the present. */
unsigned long emu_lock(void);
void emu_unlock(unsigned long flags);
DEFINE_LOCK_GUARD_0(emu, _T->flags = emu_lock(), emu_unlock(_T->flags), unsigned long flags)

/* With the lock */
u64 emu_now(void);

/* Without it */
void emu_engine_add(struct emu_engine *engine);
bool emu_clock_is_exact(void);
u64 emu_clock(void);
u64 emu_idle_ns(void);
void emu_spend(u64 ns);
u64 emu_spin_until(u64 end);
void emu_sleep_until(u64 end);

#endif
