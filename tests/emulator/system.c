// SPDX-License-Identifier: GPL-2.0
/* The files that act on the whole system: overlays, suspend, a fresh start and deliberate bugs. */

#include <linux/cleanup.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/jiffies.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/of.h>
#include <linux/pm.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/suspend.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"

#define EMU_MAX_OVERLAYS	16

/* The tick, the timer wheel's steps for up to 40 s, and ktime_get()'s 256 ns all divide this. */
#define EMU_EPOCH_NS		(64ULL * TICK_NSEC)

/* Guards the stack of overlays, and keeps suspend apart from them. */
static DEFINE_MUTEX(emu_system_lock);
static int emu_overlays[EMU_MAX_OVERLAYS];
static int emu_num_overlays;

/* Applies a compiled overlay, which must come in one write. */
static ssize_t emu_apply_write(struct file *file, const char __user *user, size_t count,
			       loff_t *pos)
{
	int id = 0, ret;
	void *blob;

	guard(mutex)(&emu_system_lock);

	if (emu_num_overlays == EMU_MAX_OVERLAYS || count > SZ_1M)
		return -E2BIG;

	blob = vmemdup_user(user, count);
	if (IS_ERR(blob))
		return PTR_ERR(blob);

	ret = of_overlay_fdt_apply(blob, count, &id, NULL);
	kvfree(blob);
	if (ret) {
		of_overlay_remove(&id);
		return ret;
	}
	emu_overlays[emu_num_overlays++] = id;

	return count;
}

static const struct file_operations emu_apply_fops = {
	.owner = THIS_MODULE,
	.write = emu_apply_write,
};

static int emu_overlays_get(void *unused, u64 *count)
{
	guard(mutex)(&emu_system_lock);
	*count = emu_num_overlays;

	return 0;
}

/* Removes the newest overlays, until @count are left. */
static int emu_overlays_set(void *unused, u64 count)
{
	int ret;

	guard(mutex)(&emu_system_lock);

	while (emu_num_overlays > count) {
		ret = of_overlay_remove(&emu_overlays[emu_num_overlays - 1]);
		if (ret)
			return ret;
		emu_num_overlays--;
	}

	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_overlays_fops, emu_overlays_get, emu_overlays_set, "%llu\n");

/* Suspends every device for @ms, in a kernel that cannot suspend as a whole. */
static int emu_sleep_set(void *unused, u64 ms)
{
	unsigned int flags;
	int ret;

	guard(mutex)(&emu_system_lock);

	flags = lock_system_sleep();
	ret = dpm_suspend_start(PMSG_SUSPEND);
	if (!ret)
		msleep(ms);
	dpm_resume_end(PMSG_RESUME);
	unlock_system_sleep(flags);

	return ret;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_sleep_fops, NULL, emu_sleep_set, "%llu\n");

/* Keeps the caller on the CPU for @us, with interrupts on. */
static int emu_spin_set(void *unused, u64 us)
{
	if (us > USEC_PER_SEC)
		return -EINVAL;

	emu_spend(us * NSEC_PER_USEC);

	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_spin_fops, NULL, emu_spin_set, "%llu\n");

/* Waits for a moment in the same phase of every clock as the last such one, and seeds chance. */
static int emu_restart_set(void *unused, u64 seed)
{
	u64 start;

	if (emu_clock_is_exact()) {
		start = (div64_u64(emu_clock(), EMU_EPOCH_NS) + 2) * EMU_EPOCH_NS + TICK_NSEC / 2;
		emu_sleep_until(start - TICK_NSEC / 4);
		emu_spin_until(start);
	}

	scoped_guard(emu)
		emu_seed(seed);

	/* The next tick was set from an earlier moment, and keeps its odd nanoseconds until now. */
	emu_sleep_until(emu_clock() + NSEC_PER_USEC);

	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_restart_fops, NULL, emu_restart_set, "%llu\n");

enum { EMU_WARN = 1, EMU_LEAK, EMU_PANIC };

/* Does what a buggy driver would, to show that it is noticed and what follows. */
static int emu_bug_set(void *unused, u64 bug)
{
	int i;

	WARN(bug == EMU_WARN, "emulated bug\n");

	/* Many, as the slab allocator's own stale pointers hide the latest ones. */
	for (i = 0; bug == EMU_LEAK && i < 512; i++)
		if (!kstrdup("emulated leak", GFP_KERNEL))
			return -ENOMEM;
	if (bug == EMU_PANIC)
		panic("emulated bug");

	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_bug_fops, NULL, emu_bug_set, "%llu\n");

void emu_system_init(void)
{
	struct dentry *folder = emu_control_folder();

	debugfs_create_file("apply", 0200, folder, NULL, &emu_apply_fops);
	debugfs_create_file_unsafe("overlays", 0644, folder, NULL, &emu_overlays_fops);
	debugfs_create_file_unsafe("sleep", 0200, folder, NULL, &emu_sleep_fops);
	debugfs_create_file_unsafe("spin", 0200, folder, NULL, &emu_spin_fops);
	debugfs_create_file_unsafe("restart", 0200, folder, NULL, &emu_restart_fops);
	debugfs_create_file_unsafe("bug", 0200, folder, NULL, &emu_bug_fops);
}
