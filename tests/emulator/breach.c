// SPDX-License-Identifier: GPL-2.0
/* The log of breaches: what the host did against a datasheet. */

#include <linux/kernel.h>
#include <linux/string.h>

#include "breach.h"
#include "control.h"

#define EMU_KEPT_BREACHES	8

static char emu_breaches[EMU_KEPT_BREACHES][96];
static unsigned int emu_num_breaches;

void emu_breach(const char *format, ...)
{
	va_list args;

	if (emu_num_breaches < EMU_KEPT_BREACHES) {
		va_start(args, format);
		vsnprintf(emu_breaches[emu_num_breaches], sizeof(emu_breaches[0]), format, args);
		va_end(args);
	}
	emu_num_breaches++;
}

static int emu_breach_act(void *state, const char *word, const char *arg)
{
	if (strcmp(word, "forgive"))
		return EMU_UNKNOWN_WORD;

	emu_num_breaches = 0;

	return 0;
}

static void emu_breach_show(void *state, struct seq_file *m)
{
	unsigned int i;

	seq_printf(m, "breaches %u\n", emu_num_breaches);
	for (i = 0; i < min_t(unsigned int, emu_num_breaches, EMU_KEPT_BREACHES); i++)
		seq_printf(m, "breach %s\n", emu_breaches[i]);
}

void emu_breach_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.act = emu_breach_act,
		.show = emu_breach_show,
	};

	emu_control_add(&part);
}
