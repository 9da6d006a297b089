/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_CONTROL_H
#define _EMU_CONTROL_H

#include <linux/errno.h>
#include <linux/list.h>
#include <linux/seq_file.h>
#include <linux/stddef.h>

/**
 * struct emu_knob - a setting
 * @name: its name
 * @offset: where it is, as an int, in its part's state
 * @initial: its default
 * @min: least value
 * @max: greatest value
 * @words: the names of the values 0 to @max, if they are not given as numbers
 */
struct emu_knob {
	const char *name;
	size_t offset;
	int initial;
	int min;
	int max;
	const char * const *words;
};

#define EMU_KNOB(type, member, initial, min, max) \
	{ #member, offsetof(type, member), initial, min, max }

#define EMU_KNOB_IN(type, inner, member, initial, min, max) \
	{ #member, offsetof(type, inner.member), initial, min, max }

#define EMU_UNKNOWN_WORD	(-ENOENT)

/**
 * struct emu_part - something that is controlled through a file
 * @file: the file's name. Parts may share a file, and then all get its words.
 * @state: what the callbacks and knobs work on
 * @knobs: its settings, ended by one without a name
 * @act: carries out a word that is no knob, or returns EMU_UNKNOWN_WORD. @arg
 *	is what followed "=", or "". It also sees "defaults".
 * @changed: called after each write, one at a time, and without the board's lock
 * @show: prints its measurements
 * @node: in the list of parts
 *
 * All but @file are optional. Knobs may be read without the board's lock.
 */
struct emu_part {
	const char *file;
	void *state;
	const struct emu_knob *knobs;
	int (*act)(void *state, const char *word, const char *arg);
	void (*changed)(void);
	void (*show)(void *state, struct seq_file *m);
	struct list_head node;
};

/* Without the board's lock */
void emu_control_add(struct emu_part *part);
struct dentry *emu_control_folder(void);
void emu_control_init(void);
void emu_control_exit(void);

void emu_show_set(struct seq_file *m, const char *name, const bool *set, int count);

#endif
