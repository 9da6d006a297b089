// SPDX-License-Identifier: GPL-2.0
/* An STVM100, byte by byte, in the datasheet's circuit on a panel that flickers. */

#include <linux/kstrtox.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/printk.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "breach.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "dac.h"
#include "pads.h"

#define EMU_DAC_ADDRESS		0x4f

/* For the /WP, VDD and AVDD knobs, in place of a pin */
#define EMU_TIED_HIGH		(-2)

struct emu_dac {
	/* Knobs */
	int present;
	int wp;
	int vdd;
	int avdd;
	int program_us;
	int program_loads;
	int wp_refuses;
	int reads_when_busy;
	int needs_wp;
	int needs_avdd;
	int off_in_suspend;
	int bad_read;
	int avdd_uv;
	int rset;
	int r1;
	int r2;
	int best;
	int slope;
	int floor;
	int noise_permille;
	int noise_floor;

	/* The chip */
	int code;
	int eeprom;
	bool programming;
	int programming_code;
	u64 done_at;
	int bytes;

	/* Meters */
	unsigned int reads;
	unsigned int writes;
	unsigned int even_bytes;
	unsigned int programs;
	int least;
	int greatest;
};

static struct emu_dac emu_dac;

static bool emu_high(int pin)
{
	return pin == EMU_TIED_HIGH || emu_pad_level(pin);
}

static void emu_set_code(struct emu_dac *d, int code)
{
	d->code = code;
	d->least = min(d->least, code);
	d->greatest = max(d->greatest, code);
}

/* Programming needs no timer: it is found to have ended by whatever comes next. */
static void emu_catch_up(struct emu_dac *d, u64 now)
{
	if (!d->programming || now < d->done_at)
		return;

	d->programming = false;
	d->eeprom = d->programming_code;
	d->programs++;
}

static void emu_spoil(struct emu_dac *d, const char *why)
{
	if (!d->programming)
		return;

	if (why)
		emu_breach("dac: %s during programming", why);
	d->programming = false;
	d->eeprom = emu_random() % 128;
}

bool emu_dac_address(u8 byte, u64 now)
{
	struct emu_dac *d = &emu_dac;
	bool reading = byte & 1;

	emu_catch_up(d, now);
	d->bytes = 0;

	if (!d->present || !emu_high(d->vdd) || byte >> 1 != EMU_DAC_ADDRESS)
		return false;

	return !d->programming || (reading && d->reads_when_busy);
}

bool emu_dac_write(u8 byte, u64 now)
{
	struct emu_dac *d = &emu_dac;

	if (d->bytes++)
		emu_breach("dac: a write of more than one byte");

	d->writes++;
	d->even_bytes += !(byte & 1);
	if (!emu_high(d->wp))
		return !d->wp_refuses;

	if (byte & 1 || d->program_loads)
		emu_set_code(d, byte >> 1);

	if (!(byte & 1)) {
		d->programming = true;
		d->programming_code = byte >> 1;
		d->done_at = now + (u64)d->program_us * NSEC_PER_USEC;
		if (d->needs_avdd && !emu_high(d->avdd))
			emu_spoil(d, "AVDD was off");
	}

	return true;
}

u8 emu_dac_read(void)
{
	emu_dac.reads++;

	/* A contact lifts after the address, and the pull-up is all that the host reads. */
	if (emu_dac.bad_read && !--emu_dac.bad_read)
		return 0xff;

	return emu_dac.code << 1 | (emu_random() & 1);
}

static void emu_dac_edge(struct emu_listener *self, int pin, bool level, u64 now)
{
	struct emu_dac *d = &emu_dac;

	emu_catch_up(d, now);

	if (pin == d->wp && !level && d->needs_wp)
		emu_spoil(d, "/WP fell");
	else if (pin == d->avdd && !level && d->needs_avdd)
		emu_spoil(d, "AVDD went off");
	else if (pin == d->vdd && !level)
		emu_spoil(d, "VDD went off");
	else if (pin == d->vdd)
		emu_set_code(d, d->eeprom);
}

static void emu_power_cycle(struct emu_dac *d, const char *breach)
{
	emu_catch_up(d, emu_now());
	emu_spoil(d, breach);
	emu_set_code(d, d->eeprom);
}

static void emu_dac_suspend(struct emu_listener *self)
{
	if (emu_dac.off_in_suspend)
		emu_power_cycle(&emu_dac, "the system suspended");
}

static void emu_clear_meters(struct emu_dac *d)
{
	d->reads = 0;
	d->writes = 0;
	d->even_bytes = 0;
	d->programs = 0;
	d->least = d->code;
	d->greatest = d->code;
}

static int emu_dac_act(void *state, const char *word, const char *arg)
{
	struct emu_dac *d = state;
	u8 code;

	emu_catch_up(d, emu_now());

	if (!strcmp(word, "power")) {
		emu_power_cycle(d, NULL);
	} else if (!strcmp(word, "clear")) {
		emu_clear_meters(d);
	} else if (!strcmp(word, "fit") && !kstrtou8(arg, 10, &code) && code < 128) {
		/* Another chip, with this code in its EEPROM */
		d->programming = false;
		d->eeprom = code;
		d->code = code;
		emu_clear_meters(d);
	} else {
		return EMU_UNKNOWN_WORD;
	}

	return 0;
}

static s64 emu_vcom_uv(const struct emu_dac *d)
{
	s64 midpoint = div_s64((s64)d->avdd_uv * d->r2, d->r1 + d->r2);

	return midpoint - div64_s64(midpoint * (d->code + 1) * d->r1, 128LL * 20 * d->rset);
}

static void emu_dac_show(void *state, struct seq_file *m)
{
	struct emu_dac *d = state;

	emu_catch_up(d, emu_now());
	seq_printf(m, "code %d\neeprom %d\nprogramming %d\ndone_ns %llu\nvcom_uv %lld\n",
		   d->code, d->eeprom, d->programming, d->done_at, emu_vcom_uv(d));
	seq_printf(m, "reads %u\nwrites %u\neven_bytes %u\nprograms %u\nleast %d\ngreatest %d\n",
		   d->reads, d->writes, d->even_bytes, d->programs, d->least, d->greatest);
	seq_printf(m, "writable %d\navdd_on %d\n", emu_high(d->wp), emu_high(d->avdd));
}

/* The depth of the panel's flicker, in millionths of its light */
s64 emu_dac_flicker(void)
{
	return emu_dac.floor + (s64)emu_dac.slope * abs(emu_dac.code - emu_dac.best);
}

static void emu_flicker_show(void *state, struct seq_file *m)
{
	struct emu_dac *d = state;
	s64 flicker = emu_dac_flicker();

	flicker += emu_noise(div_s64(flicker * d->noise_permille, 1000) + d->noise_floor);
	seq_printf(m, "%lld\n", flicker);
}

static void emu_dac_report(struct emu_listener *self, const char *when)
{
	struct emu_dac *d = &emu_dac;

	emu_catch_up(d, emu_now());
	pr_info("emulator: at %s, dac has eeprom=%d programming=%d writes=%u\n",
		when, d->eeprom, d->programming, d->writes);
}

#define DAC_KNOB(...)	EMU_KNOB(struct emu_dac, __VA_ARGS__)

static const struct emu_knob emu_dac_knobs[] = {
	DAC_KNOB(present, 1, 0, 1),
	DAC_KNOB(wp, 26, EMU_TIED_HIGH, EMU_PINS - 1),
	DAC_KNOB(vdd, EMU_TIED_HIGH, EMU_TIED_HIGH, EMU_PINS - 1),
	DAC_KNOB(avdd, EMU_TIED_HIGH, EMU_TIED_HIGH, EMU_PINS - 1),
	DAC_KNOB(program_us, 100000, 0, INT_MAX),
	DAC_KNOB(program_loads, 0, 0, 1),
	DAC_KNOB(wp_refuses, 0, 0, 1),
	DAC_KNOB(reads_when_busy, 1, 0, 1),
	DAC_KNOB(needs_wp, 1, 0, 1),
	DAC_KNOB(needs_avdd, 1, 0, 1),
	DAC_KNOB(off_in_suspend, 0, 0, 1),
	DAC_KNOB(bad_read, 0, 0, INT_MAX),
	DAC_KNOB(avdd_uv, 10000000, 0, 30000000),
	DAC_KNOB(rset, 24900, 1, 10000000),
	DAC_KNOB(r1, 200000, 1, 10000000),
	DAC_KNOB(r2, 200000, 1, 10000000),
	DAC_KNOB(best, 83, -1000, 1000),
	DAC_KNOB(slope, 1000, 0, 1000000),
	DAC_KNOB(floor, 5000, 0, 100000000),
	DAC_KNOB(noise_permille, 0, 0, 1000),
	DAC_KNOB(noise_floor, 0, 0, 100000000),
	{ }
};

void emu_dac_init(void)
{
	static struct emu_part chip = {
		.file = "dac",
		.state = &emu_dac,
		.knobs = emu_dac_knobs,
		.act = emu_dac_act,
		.show = emu_dac_show,
	};
	static struct emu_part meter = {
		.file = "flicker",
		.state = &emu_dac,
		.show = emu_flicker_show,
	};
	static struct emu_listener listener = {
		.edge = emu_dac_edge,
		.suspend = emu_dac_suspend,
		.report = emu_dac_report,
	};

	emu_dac.eeprom = 64;
	emu_dac.code = 64;
	emu_clear_meters(&emu_dac);
	emu_control_add(&chip);
	emu_control_add(&meter);
	emu_pads_listen(&listener);
}
