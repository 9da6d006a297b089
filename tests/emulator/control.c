// SPDX-License-Identifier: GPL-2.0
/*
 * The parts' files in debugfs. Each reads as lines of "name value...", and
 * takes words such as "chips=3 power".
 */

#include <linux/debugfs.h>
#include <linux/kstrtox.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "clock.h"
#include "control.h"

static struct dentry *emu_folder;

/* Complete before any program runs */
static LIST_HEAD(emu_parts);

/* Keeps writers apart. */
static DEFINE_MUTEX(emu_control_lock);

static int *emu_knob(const struct emu_part *part, const struct emu_knob *knob)
{
	return part->state + knob->offset;
}

static void emu_set_defaults(const struct emu_part *part)
{
	const struct emu_knob *knob;

	for (knob = part->knobs; knob && knob->name; knob++)
		*emu_knob(part, knob) = knob->initial;
}

static int emu_set_knob(const struct emu_part *part, const struct emu_knob *knob, const char *arg)
{
	int value;

	if (knob->words)
		value = match_string(knob->words, knob->max + 1, arg);
	else if (kstrtoint(arg, 10, &value))
		return -EINVAL;
	if (value < knob->min || value > knob->max)
		return -EINVAL;

	*emu_knob(part, knob) = value;

	return 0;
}

static int emu_tell_part(const struct emu_part *part, const char *word, const char *arg)
{
	const struct emu_knob *knob;
	int ret = EMU_UNKNOWN_WORD;

	for (knob = part->knobs; knob && knob->name; knob++)
		if (!strcmp(word, knob->name))
			return emu_set_knob(part, knob, arg);

	if (part->act)
		ret = part->act(part->state, word, arg);
	if (strcmp(word, "defaults"))
		return ret;

	emu_set_defaults(part);

	return 0;
}

static int emu_do_word(const char *file, char *arg)
{
	const char *word = strsep(&arg, "=");
	struct emu_part *part;
	bool known = false;
	int ret;

	guard(emu)();

	list_for_each_entry(part, &emu_parts, node) {
		if (strcmp(part->file, file))
			continue;

		ret = emu_tell_part(part, word, arg ?: "");
		if (!ret)
			known = true;
		else if (ret != EMU_UNKNOWN_WORD)
			return ret;
	}

	return known ? 0 : -EINVAL;
}

static ssize_t emu_file_write(struct file *file, const char __user *user, size_t count, loff_t *pos)
{
	const char *name = file_inode(file)->i_private;
	char *text, *rest, *word;
	struct emu_part *part;
	int ret = 0;

	if (count > SZ_64K)
		return -E2BIG;

	text = memdup_user_nul(user, count);
	if (IS_ERR(text))
		return PTR_ERR(text);

	guard(mutex)(&emu_control_lock);

	for (rest = text; !ret && (word = strsep(&rest, " \t\r\n"));)
		if (*word)
			ret = emu_do_word(name, word);
	kfree(text);

	list_for_each_entry(part, &emu_parts, node)
		if (part->changed && !strcmp(part->file, name))
			part->changed();
	if (ret)
		return ret;

	return count;
}

static void emu_show_part(const struct emu_part *part, struct seq_file *m)
{
	const struct emu_knob *knob;

	for (knob = part->knobs; knob && knob->name; knob++) {
		if (knob->words)
			seq_printf(m, "%s %s\n", knob->name, knob->words[*emu_knob(part, knob)]);
		else
			seq_printf(m, "%s %d\n", knob->name, *emu_knob(part, knob));
	}
	if (part->show)
		part->show(part->state, m);
}

static int emu_file_show(struct seq_file *m, void *unused)
{
	struct emu_part *part;

	guard(emu)();

	list_for_each_entry(part, &emu_parts, node)
		if (!strcmp(part->file, m->private))
			emu_show_part(part, m);

	return 0;
}

static int emu_file_open(struct inode *inode, struct file *file)
{
	return single_open(file, emu_file_show, inode->i_private);
}

static const struct file_operations emu_file_fops = {
	.owner = THIS_MODULE,
	.open = emu_file_open,
	.read = seq_read,
	.write = emu_file_write,
	.llseek = seq_lseek,
	.release = single_release,
};

/* Prints a line with the positions at which @set is true. */
void emu_show_set(struct seq_file *m, const char *name, const bool *set, int count)
{
	int i;

	seq_puts(m, name);
	for (i = 0; i < count; i++)
		if (set[i])
			seq_put_decimal_ull(m, " ", i);
	seq_putc(m, '\n');
}

void emu_control_add(struct emu_part *part)
{
	struct emu_part *other;
	bool exists = false;

	list_for_each_entry(other, &emu_parts, node)
		exists |= !strcmp(other->file, part->file);

	emu_set_defaults(part);
	list_add_tail(&part->node, &emu_parts);
	if (!exists)
		debugfs_create_file(part->file, 0644, emu_folder, (void *)part->file,
				    &emu_file_fops);
}

struct dentry *emu_control_folder(void)
{
	return emu_folder;
}

void emu_control_init(void)
{
	emu_folder = debugfs_create_dir("emulator", NULL);
}

void emu_control_exit(void)
{
	debugfs_remove(emu_folder);
}
