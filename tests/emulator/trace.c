// SPDX-License-Identifier: GPL-2.0
/* A logic analyser on the pins, whose capture reads as a Value Change Dump. */

#include <linux/bitfield.h>
#include <linux/bitmap.h>
#include <linux/debugfs.h>
#include <linux/kmemleak.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include "clock.h"
#include "control.h"
#include "pads.h"
#include "trace.h"

#define EMU_MAX_CHANGES		SZ_1M

/* The emulated chips answer a clock at once, so a decoder would read them one bit early. */
#define EMU_CHIP_DELAY_NS	25

#define EMU_CHANGE_LEVEL	BIT_ULL(0)
#define EMU_CHANGE_PIN		GENMASK_ULL(7, 1)
#define EMU_CHANGE_NS		GENMASK_ULL(63, 8)

/**
 * struct emu_trace - a capture
 * @pins: a mask of the pins in it
 * @levels: a mask of those that were high at its start
 * @recording: it has not ended
 * @start: when it began
 * @end: when it ended
 * @changes: in the order of their times, which count from just before @start
 * @count: their number
 */
static struct emu_trace {
	u64 pins;
	u64 levels;
	bool recording;
	u64 start;
	u64 end;
	u64 *changes;
	size_t count;
} emu_trace;

/* Time 0 has the first levels alone. */
static u64 emu_trace_ns(u64 when)
{
	return when - emu_trace.start + 1;
}

static u64 emu_change_ns(size_t i)
{
	return FIELD_GET(EMU_CHANGE_NS, emu_trace.changes[i]);
}

static void emu_trace_stop(u64 now)
{
	if (emu_trace.recording)
		emu_trace.end = now;
	emu_trace.recording = false;
}

void emu_trace_add(int pin, bool level, u64 when)
{
	struct emu_trace *t = &emu_trace;
	u64 ns = emu_trace_ns(when);
	size_t i;

	if (!t->recording || !emu_pins_include(t->pins, pin) || when < t->start)
		return;

	for (i = t->count++; i && emu_change_ns(i - 1) > ns; i--)
		t->changes[i] = t->changes[i - 1];
	t->changes[i] = FIELD_PREP(EMU_CHANGE_NS, ns) | FIELD_PREP(EMU_CHANGE_PIN, pin) | level;

	if (t->count == EMU_MAX_CHANGES)
		emu_trace_stop(t->start + emu_change_ns(t->count - 1));
}

static void emu_trace_edge(struct emu_listener *self, int pin, bool level, u64 now)
{
	emu_trace_add(pin, level, emu_pad_follows_chip(pin) ? now + EMU_CHIP_DELAY_NS : now);
}

static bool emu_trace_needs_edges(struct emu_listener *self, const struct emu_pulses *pulses)
{
	return emu_trace.recording && emu_trace.pins & pulses->pins;
}

static int emu_trace_start(const char *list)
{
	DECLARE_BITMAP(pins, EMU_PINS);
	struct emu_trace *t = &emu_trace;
	int pin, ret;

	ret = bitmap_parselist(list, pins, EMU_PINS);
	if (ret)
		return ret;
	if (bitmap_empty(pins, EMU_PINS))
		bitmap_set(pins, 0, EMU_HEADER_PINS);

	*t = (struct emu_trace){ .recording = true, .start = emu_now(), .changes = t->changes };
	for_each_set_bit(pin, pins, EMU_PINS) {
		t->pins |= BIT_ULL(pin);
		t->levels |= (u64)emu_pad_level(pin) << pin;
	}

	return 0;
}

static int emu_trace_act(void *state, const char *word, const char *arg)
{
	if (!strcmp(word, "start"))
		return emu_trace_start(arg);
	if (strcmp(word, "stop") && strcmp(word, "defaults"))
		return EMU_UNKNOWN_WORD;

	emu_trace_stop(emu_now());

	return 0;
}

static void emu_trace_show(void *state, struct seq_file *m)
{
	seq_printf(m, "recording %d\nchanges %zu\nfull %d\n", emu_trace.recording, emu_trace.count,
		   emu_trace.count == EMU_MAX_CHANGES);
}

/* A signal's short name in the dump */
static char emu_vcd_code(int pin)
{
	return pin < 26 ? 'A' + pin : 'a' + pin - 26;
}

static void emu_vcd_header(struct seq_file *m)
{
	int pin;

	seq_puts(m, "$version st-led-vcom emulated board $end\n$timescale 1 ns $end\n");
	seq_puts(m, "$scope module board $end\n");
	for (pin = 0; pin < EMU_PINS; pin++)
		if (emu_pins_include(emu_trace.pins, pin))
			seq_printf(m, "$var wire 1 %c gpio%d $end\n", emu_vcd_code(pin), pin);

	seq_puts(m, "$upscope $end\n$enddefinitions $end\n#0\n");
	for (pin = 0; pin < EMU_PINS; pin++)
		if (emu_pins_include(emu_trace.pins, pin))
			seq_printf(m, "%d%c\n", emu_pins_include(emu_trace.levels, pin),
				   emu_vcd_code(pin));
}

/* The file's records are the header, each change, and the time of the end. */
static void *emu_vcd_start(struct seq_file *m, loff_t *pos)
{
	return *pos <= emu_trace.count + 1 ? pos : NULL;
}

static void *emu_vcd_next(struct seq_file *m, void *record, loff_t *pos)
{
	++*pos;

	return emu_vcd_start(m, pos);
}

static void emu_vcd_stop(struct seq_file *m, void *record)
{
}

static int emu_vcd_show(struct seq_file *m, void *record)
{
	loff_t i = *(loff_t *)record - 1;

	guard(emu)();

	if (i < 0) {
		emu_trace_stop(emu_now());
		emu_vcd_header(m);
	} else if (i >= emu_trace.count) {
		seq_printf(m, "#%llu\n", emu_trace_ns(emu_trace.end) + EMU_CHIP_DELAY_NS + 1);
	} else {
		if (!i || emu_change_ns(i) != emu_change_ns(i - 1))
			seq_printf(m, "#%llu\n", emu_change_ns(i));
		seq_printf(m, "%llu%c\n", emu_trace.changes[i] & EMU_CHANGE_LEVEL,
			   emu_vcd_code(FIELD_GET(EMU_CHANGE_PIN, emu_trace.changes[i])));
	}

	return 0;
}

static const struct seq_operations emu_vcd_sops = {
	.start = emu_vcd_start,
	.next = emu_vcd_next,
	.stop = emu_vcd_stop,
	.show = emu_vcd_show,
};
DEFINE_SEQ_ATTRIBUTE(emu_vcd);

int emu_trace_init(void)
{
	static struct emu_part part = {
		.file = "trace",
		.act = emu_trace_act,
		.show = emu_trace_show,
	};
	static struct emu_listener listener = {
		.edge = emu_trace_edge,
		.needs_edges = emu_trace_needs_edges,
	};

	emu_trace.changes = vmalloc_array(EMU_MAX_CHANGES, sizeof(*emu_trace.changes));
	if (!emu_trace.changes)
		return -ENOMEM;

	kmemleak_no_scan(emu_trace.changes);
	emu_control_add(&part);
	emu_pads_listen(&listener);
	debugfs_create_file("trace.vcd", 0444, emu_control_folder(), NULL, &emu_vcd_fops);

	return 0;
}
