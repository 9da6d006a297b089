/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From levels to the steps that show them. All of it is pure: it reads no clock and sets no pin.
 *
 *	levels --> duties --> plan --> picture --.
 *	                                          +--> schedule --> steps
 *	settings, time of a load --> timetable --'
 *
 * Each bit of the duties is a plane: an on/off pattern that is lit for that bit's
 * part of a period. Plane 0 is the highest bit's. The timetable gives each plane
 * its time, and knows of the picture only whether it has greys. So an output's light
 * does not depend on which greys the others show.
 */
#ifndef _LEDS_STP16_PLANES_H
#define _LEDS_STP16_PLANES_H

#include <linux/ktime.h>
#include <linux/types.h>

#include "../levels.h"
#include "../rows.h"
#include "../usual.h"
#include "settings.h"

#define STP16_MAX_BITS		14

/* Darkness has a place in the timetable, like a plane that lights nothing. */
#define STP16_DARK		STP16_MAX_BITS

/* The longest pulse that is timed with interrupts off */
#define STP16_MAX_PULSE_NS	20000

/* The eye sees light as steady at 80 pulses a second, so no LED gets fewer. */
#define STP16_MAX_DARK_NS	12500000

/* Full light, for a PWM, whose duty is finer than that of any planes */
#define STP16_FINE_FULL		(0xffff00U * STP16_FULL)

/**
 * enum stp16_switching - what ends one plane and begins the next
 * @STP16_BY_LOAD: only the next load, as there is no gate, or one that sleeps
 * @STP16_BY_GATE: the gate can end a plane at any time. The latch comes at an unknown
 *	moment of a load, as LE is the chip select or is on a pin that sleeps.
 * @STP16_BY_GATE_AND_LE: besides the gate, LE is prompt. So the next pattern is
 *	shifted in while a plane is lit.
 */
enum stp16_switching {
	STP16_BY_LOAD,
	STP16_BY_GATE,
	STP16_BY_GATE_AND_LE,
};

/**
 * struct stp16_wiring - what a chain's pins allow
 * @switching: how planes follow each other
 * @rows: the number of rows; 1 for a plain chain
 * @row_ns: the darkness that a change of row needs
 * @fade_ns: the longest that the light lasts after the gate has closed; 0 for /OE
 * @wake_ns: the waits of a latch in the dark: that one, and the one for chips to wake
 * @min_pulse_ns: the shortest pulse that the gate can give
 * @min_lit_ns: the shortest plane that the next latch can be trusted to end on time
 */
struct stp16_wiring {
	enum stp16_switching switching;
	unsigned int rows;
	u32 row_ns;
	u32 fade_ns;
	u32 wake_ns;
	u32 min_pulse_ns;
	u32 min_lit_ns;
};

static inline bool stp16_is_gated(const struct stp16_wiring *wiring)
{
	return wiring->switching != STP16_BY_LOAD;
}

/**
 * struct stp16_scene - all that decides the light, at one moment
 * @outputs: the number of outputs, in all rows
 * @levels: the level of each
 * @corrections: the dot correction of each
 * @settings: the settings
 */
struct stp16_scene {
	unsigned int outputs;
	struct stp16_level *levels;
	u8 *corrections;
	u32 settings[STP16_SETTINGS];
};

/**
 * struct stp16_picture - the planes of all rows
 * @rows: the number of rows
 * @len: bytes in a pattern
 * @bits: the number of planes in a row
 * @patterns: room for STP16_MAX_BITS patterns in each row
 * @used: for each row, the bits that any of its duties has
 * @lit: some output has light
 * @greys: some output has neither none nor all
 * @mixed: the lit outputs have more than one duty
 */
struct stp16_picture {
	unsigned int rows;
	size_t len;
	unsigned int bits;
	u8 *patterns;
	u16 used[STP16_MAX_ROWS];
	bool lit;
	bool greys;
	bool mixed;
};

/**
 * struct stp16_place - a plane's turn in a slot
 * @plane: the plane, or STP16_DARK
 * @start_ns: when it begins, from the start of the slot
 * @share_ns: for how long it is lit
 */
struct stp16_place {
	unsigned int plane;
	s64 start_ns;
	s64 share_ns;
};

/**
 * struct stp16_timetable - the places of one period; only timetable.c changes it
 * @wiring: what the pins allow
 * @load: the time of a load
 * @cost: the period in which the worker would just keep to its limits
 * @cost_is_old: that was measured before the last restart
 * @overdraft_ns: by how much the last periods have together been shorter than their cost
 * @room_ns: the time that the places allow for a load, which changes seldom
 * @greys_until: until when there have been greys of late
 * @free_periods: for so many more periods, the period may change at once
 * @free_reserve: meanwhile, so may @reserve
 * @reserve: the part of a slot that is kept dark for pulses, in 65536ths
 * @depth: the number of planes that have a place
 * @period_ns: the period
 * @slot_ns: one row's part of it
 * @count: the number of places in a slot
 * @places: those, in their order
 */
struct stp16_timetable {
	struct stp16_wiring wiring;
	struct stp16_usual load;
	struct stp16_usual cost;
	bool cost_is_old;
	s64 overdraft_ns;
	s64 room_ns;
	ktime_t greys_until;
	unsigned int free_periods;
	bool free_reserve;
	u32 reserve;
	unsigned int depth;

	s64 period_ns;
	s64 slot_ns;
	unsigned int count;
	struct stp16_place places[STP16_MAX_BITS + 3];
};

/**
 * enum stp16_ending - how the light of a step ends
 * @STP16_STAYS: it stays until the next step, however late that comes
 * @STP16_GUARDED: it stays until the next step, but a timer ends it if that is late
 * @STP16_TIMED: a timer ends it
 * @STP16_PULSED: it ends before the step returns
 */
enum stp16_ending {
	STP16_STAYS,
	STP16_GUARDED,
	STP16_TIMED,
	STP16_PULSED,
};

/**
 * struct stp16_step - a pattern to show, or the end of a period
 * @after: when the light before it has had its time
 * @at: when it should begin; if that is later, the chain is dark in between
 * @pattern: the pattern; NULL for all off
 * @row: its row
 * @ending: how its light ends
 * @width_ns: for how long it should be lit
 * @limit_ns: when the gate ends it, unless it stays
 * @plane: the plane whose account pays
 * @owed_ns: what that account is owed, with this step's share
 * @next: the place after it
 */
struct stp16_step {
	ktime_t after;
	ktime_t at;
	const u8 *pattern;
	unsigned int row;
	enum stp16_ending ending;
	s64 width_ns;
	s64 limit_ns;

	unsigned int plane;
	s64 owed_ns;
	unsigned int next;
};

/**
 * struct stp16_outcome - how a step went
 * @off: when the light before it ended
 * @on: when its own light began
 * @width_ns: for how long that lasted if it was pulsed, or else is meant to
 * @load_ns: the time that its load took; 0 if it needed none
 */
struct stp16_outcome {
	ktime_t off;
	ktime_t on;
	s64 width_ns;
	s64 load_ns;
};

/**
 * struct stp16_schedule - the way through the timetable; only schedule.c changes it
 * @table: the timetable
 * @picture: the planes
 * @owed_ns: for each row, the account of each plane: the light that it is still owed
 * @began: when the present period was due
 * @row: the present row
 * @place: the next place in its slot
 * @payer: the account of the light that is on, or NULL
 * @paid_until: up to when that has paid
 */
struct stp16_schedule {
	const struct stp16_timetable *table;
	const struct stp16_picture *picture;
	s64 (*owed_ns)[STP16_DARK + 1];
	ktime_t began;
	unsigned int row;
	unsigned int place;
	s64 *payer;
	ktime_t paid_until;
};

/* duties.c */
unsigned int stp16_duty_bits(const struct stp16_scene *scene, bool fine);
void stp16_calc_duties(u16 *duties, const struct stp16_scene *scene, unsigned int bits);
u32 stp16_calc_brightest(const struct stp16_scene *scene);

/* plan.c */
void stp16_plan(struct stp16_picture *picture, const u16 *duties, unsigned int bits);
const u8 *stp16_plane_pattern(const struct stp16_picture *picture, unsigned int row,
			      unsigned int plane);

/* timetable.c */
unsigned int stp16_timetable_max_bits(const struct stp16_timetable *t, const u32 *settings);
s64 stp16_time_within_limits(u32 cpu_percent, s64 cpu_ns, s64 bus_ns);
bool stp16_timetable_is_pulse(const struct stp16_timetable *t, s64 width_ns);
void stp16_timetable_note_load(struct stp16_timetable *t, s64 load_ns);
void stp16_timetable_note_cost(struct stp16_timetable *t, s64 cost_ns);
void stp16_timetable_restart(struct stp16_timetable *t, bool free_reserve);
void stp16_timetable_lay_out(struct stp16_timetable *t, const u32 *settings, unsigned int bits,
			     bool greys, ktime_t now);

static inline s64 stp16_timetable_load_ns(const struct stp16_timetable *t)
{
	return t->load.ns;
}

static inline s64 stp16_timetable_period_ns(const struct stp16_timetable *t)
{
	return t->period_ns;
}

/* Whether full light would step up if it were shown without periods */
static inline bool stp16_timetable_keeps_dark(const struct stp16_timetable *t)
{
	return t->reserve;
}

/* schedule.c */
void stp16_schedule_start(struct stp16_schedule *s, ktime_t at);
bool stp16_schedule_next(struct stp16_schedule *s, struct stp16_step *step);
void stp16_schedule_shown(struct stp16_schedule *s, const struct stp16_step *step,
			  const struct stp16_outcome *outcome);
void stp16_schedule_end_period(struct stp16_schedule *s);
void stp16_schedule_interrupt(struct stp16_schedule *s, ktime_t off);

#endif
