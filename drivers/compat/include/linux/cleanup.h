/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Found only where the kernel lacks this header: before 6.5, and in the 6.1
 * kernels of 2023. It has what the drivers use, and no more.
 */
#ifndef _ST_LED_VCOM_COMPAT_CLEANUP_H
#define _ST_LED_VCOM_COMPAT_CLEANUP_H

#include <linux/err.h>
#include <linux/irqflags.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

#define compat_on_exit(function)	__attribute__((__cleanup__(function)))

#define __free(name)		compat_on_exit(compat_free_##name)
#define no_free_ptr(variable)	({ typeof(variable) __kept = variable; variable = NULL; __kept; })

#define DEFINE_FREE(name, type, release)			\
	static inline void compat_free_##name(void *variable)	\
	{							\
		type _T = *(type *)variable;			\
								\
		release;					\
	}

DEFINE_FREE(kfree, void *, kfree(IS_ERR(_T) ? NULL : _T))

struct compat_guard {
	void *lock;
	unsigned long flags;
};

#define COMPAT_GUARD(name, type, take, release)					\
	static inline struct compat_guard compat_take_##name(type *lock)	\
	{									\
		struct compat_guard held = { .lock = lock };			\
										\
		take;								\
		return held;							\
	}									\
										\
	static inline void compat_release_##name(struct compat_guard *held)	\
	{									\
		type *lock = held->lock;					\
										\
		release;							\
	}

COMPAT_GUARD(mutex, struct mutex, mutex_lock(lock), mutex_unlock(lock))
COMPAT_GUARD(spinlock, spinlock_t, spin_lock(lock), spin_unlock(lock))
COMPAT_GUARD(spinlock_irq, spinlock_t, spin_lock_irq(lock), spin_unlock_irq(lock))
COMPAT_GUARD(spinlock_irqsave, spinlock_t, spin_lock_irqsave(lock, held.flags),
	     spin_unlock_irqrestore(lock, held->flags))
COMPAT_GUARD(raw_spinlock_irqsave, raw_spinlock_t, raw_spin_lock_irqsave(lock, held.flags),
	     raw_spin_unlock_irqrestore(lock, held->flags))

#define DEFINE_LOCK_GUARD_0(name, take, release, ...)				\
	static inline struct compat_guard compat_take_##name(void)		\
	{									\
		struct compat_guard held = { }, *_T = &held;			\
										\
		take;								\
		return held;							\
	}									\
										\
	static inline void compat_release_##name(struct compat_guard *_T)	\
	{									\
		release;							\
	}

#define compat_hold(name, variable) \
	struct compat_guard variable compat_on_exit(compat_release_##name) = compat_take_##name

#define guard(name)	compat_hold(name, __UNIQUE_ID(held))
#define scoped_guard(name, lock) \
	for (compat_hold(name, __held)(lock), *__first = &__held; __first; __first = NULL)

#endif
