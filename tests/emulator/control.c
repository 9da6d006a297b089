// SPDX-License-Identifier: GPL-2.0
/*
 * The emulator's files in debugfs. Each part has one: it reads as lines of
 * "name value...", and takes words such as "chips=3 power".
 */

#include <linux/cleanup.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/kstrtox.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/of.h>
#include <linux/pm.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/suspend.h>
#include <linux/uaccess.h>

#include "emulator.h"

#define EMU_MAX_OVERLAYS	16

static struct dentry *emu_dir;

/* Keeps writers apart, and guards the stack of overlays. */
static DEFINE_MUTEX(emu_control_lock);
static int emu_overlays[EMU_MAX_OVERLAYS];
static int emu_num_overlays;

static int *emu_knob(const struct emu_part *part, const struct emu_knob *knob)
{
	return part->state + knob->offset;
}

static void emu_set_defaults(const struct emu_part *part)
{
	const struct emu_knob *knob;

	for (knob = part->knobs; knob->name; knob++)
		*emu_knob(part, knob) = knob->initial;
}

static int emu_do_word(const struct emu_part *part, char *arg)
{
	const char *word = strsep(&arg, "=");
	const struct emu_knob *knob;
	int value;

	guard(raw_spinlock_irqsave)(&emu_lock);

	if (!strcmp(word, "defaults")) {
		emu_set_defaults(part);
		return 0;
	}

	for (knob = part->knobs; knob->name; knob++) {
		if (strcmp(word, knob->name))
			continue;
		if (!arg || kstrtoint(arg, 10, &value) || value < knob->min || value > knob->max)
			return -EINVAL;

		*emu_knob(part, knob) = value;
		return 0;
	}

	return part->act(part->state, word, arg ?: "");
}

static ssize_t emu_part_write(struct file *file, const char __user *user, size_t count, loff_t *pos)
{
	const struct emu_part *part = file_inode(file)->i_private;
	char *text, *rest, *word;
	int ret = 0;

	if (count > SZ_64K)
		return -E2BIG;

	text = memdup_user_nul(user, count);
	if (IS_ERR(text))
		return PTR_ERR(text);

	guard(mutex)(&emu_control_lock);

	for (rest = text; !ret && (word = strsep(&rest, " \t\r\n"));)
		if (*word)
			ret = emu_do_word(part, word);
	if (part->changed)
		part->changed();
	kfree(text);

	return ret ?: (ssize_t)count;
}

static int emu_part_show(struct seq_file *m, void *unused)
{
	const struct emu_part *part = m->private;
	const struct emu_knob *knob;

	guard(raw_spinlock_irqsave)(&emu_lock);

	for (knob = part->knobs; knob->name; knob++)
		seq_printf(m, "%s %d\n", knob->name, *emu_knob(part, knob));
	part->show(part->state, m);

	return 0;
}

static int emu_part_open(struct inode *inode, struct file *file)
{
	return single_open(file, emu_part_show, inode->i_private);
}

static const struct file_operations emu_part_fops = {
	.owner = THIS_MODULE,
	.open = emu_part_open,
	.read = seq_read,
	.write = emu_part_write,
	.llseek = seq_lseek,
	.release = single_release,
};

/* Applies a compiled overlay, which must come in one write. */
static ssize_t emu_apply_write(struct file *file, const char __user *user, size_t count,
			       loff_t *pos)
{
	int id = 0, ret;
	void *blob;

	guard(mutex)(&emu_control_lock);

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
	guard(mutex)(&emu_control_lock);
	*count = emu_num_overlays;

	return 0;
}

/* Removes the newest overlays, until @count are left. */
static int emu_overlays_set(void *unused, u64 count)
{
	int ret;

	guard(mutex)(&emu_control_lock);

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

	guard(mutex)(&emu_control_lock);

	flags = lock_system_sleep();
	ret = dpm_suspend_start(PMSG_SUSPEND);
	if (!ret)
		msleep(ms);
	dpm_resume_end(PMSG_RESUME);
	unlock_system_sleep(flags);

	return ret;
}
DEFINE_DEBUGFS_ATTRIBUTE(emu_sleep_fops, NULL, emu_sleep_set, "%llu\n");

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

void emu_control_add(const struct emu_part *part)
{
	emu_set_defaults(part);
	debugfs_create_file(part->name, 0644, emu_dir, (void *)part, &emu_part_fops);
}

void emu_control_init(void)
{
	emu_dir = debugfs_create_dir("emulator", NULL);
	debugfs_create_file("apply", 0200, emu_dir, NULL, &emu_apply_fops);
	debugfs_create_file_unsafe("overlays", 0644, emu_dir, NULL, &emu_overlays_fops);
	debugfs_create_file_unsafe("sleep", 0200, emu_dir, NULL, &emu_sleep_fops);
	debugfs_create_file_unsafe("bug", 0200, emu_dir, NULL, &emu_bug_fops);
}

void emu_control_exit(void)
{
	debugfs_remove(emu_dir);
}
