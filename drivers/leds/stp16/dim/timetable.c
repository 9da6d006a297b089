// SPDX-License-Identifier: GPL-2.0
/*
 * When each plane has its turn. Pure.
 *
 * A period has one slot for each row; a plain chain has one row. A dot is darkness:
 *
 *	plain chain	|  0  |   1   |7.6.|5|4|3| 2 |...|  0  |
 *	matrix row	|       0       |   1   |7.6.5.4.|3| 2 |...|
 *
 * A plain chain's pictures change in the middle of plane 0. Otherwise a step from
 * 127 to 128 would put two lit or two dark half periods side by side. The faintest
 * planes are in the middle of the period, where steady light has its centre too, so
 * a faint LED does not dip when it comes from a PWM.
 *
 * A plane that is shorter than a load is a pulse: the gate ends it, and the chain is
 * dark until the next one is in. Room for that is reserved whether or not the
 * picture has those planes. A constant loss of light cannot be seen and a
 * changing one can, so the reserve and the period change slowly.
 *
 * Of the picture, the timetable knows whether it has had greys of late. What it
 * costs can lengthen the period, but changes no plane's part of that.
 */

#include <kunit/visibility.h>
#include <linux/bits.h>
#include <linux/export.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "planes.h"

/* The whole of a slot, for the parts of it below */
#define STP16_WHOLE_SHIFT	16
#define STP16_WHOLE		0x10000U

/*
 * The most light that is given up for a faster refresh. A matrix gives it up with any
 * picture, and so has the lower limit. A high max_cpu_percent raises either limit to a
 * third of that percentage, since it is of no use while the reserve holds the rate down.
 */
#define STP16_PLAIN_RESERVE	(STP16_WHOLE / 5)
#define STP16_ROWS_RESERVE	(STP16_WHOLE / 9)

/* Where that reserve would make the period flicker, it may grow to this. */
#define STP16_SLOW_RESERVE	(STP16_WHOLE / 2)

/* The eye does not see light drift by 1 % in 40 ms, or the period by 2 % in a period. */
#define STP16_RESERVE_SWEEP_NS	(4ULL * NSEC_PER_SEC)
#define STP16_PERIOD_STEPS	50

/* A longer period flickers, and no change of it can make that worse. */
#define STP16_FLICKER_NS	(20 * NSEC_PER_MSEC)

/*
 * While the period creeps up to its cost, the worker takes more than its limits allow.
 * It may take as much extra as they allow in this time. That keeps the excess in any
 * half second under a quarter.
 */
#define STP16_MAX_OVERDRAFT_NS	(80 * NSEC_PER_MSEC)

/* Longer than the gaps of a blinking LED, so that those do not move the timetable */
#define STP16_GREYS_NS		NSEC_PER_SEC

/* After a start, the first period measures the cost, and the second corrects a stall in that. */
#define STP16_FREE_PERIODS	3

/* Other devices keep half of the bus, unless the chain may take more of the CPU. */
#define STP16_BUS_PERCENT	50U

static s64 stp16_part(s64 time_ns, u32 part)
{
	return time_ns * part >> STP16_WHOLE_SHIFT;
}

/* The time in which so much of the CPU and of the bus is just within the limits */
s64 stp16_time_within_limits(u32 cpu_percent, s64 cpu_ns, s64 bus_ns)
{
	s64 time_ns = max(div_u64(100 * cpu_ns, cpu_percent),
			  div_u64(100 * bus_ns, max(STP16_BUS_PERCENT, cpu_percent)));

	/* For errors of measurement */
	return time_ns + (time_ns >> 6);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_time_within_limits);

/* Whether the gate ends a plane: no load could follow in time, or a late timer adds too much. */
bool stp16_timetable_is_pulse(const struct stp16_timetable *t, s64 width_ns)
{
	return stp16_is_gated(&t->wiring) &&
	       width_ns < max_t(s64, t->room_ns, t->wiring.min_lit_ns);
}

/* The darkness after a plane, until the next one is in and its chips are awake */
static s64 stp16_gap_ns(const struct stp16_timetable *t, s64 width_ns)
{
	/* A timer ends a long pulse, and the next pattern goes in meanwhile. */
	bool overlaps = t->wiring.switching == STP16_BY_GATE_AND_LE &&
			width_ns > STP16_MAX_PULSE_NS;

	if (!stp16_timetable_is_pulse(t, width_ns))
		return 0;

	return t->room_ns + t->wiring.wake_ns - (overlaps ? width_ns : 0);
}

/* The darkness that a slot needs if @depth planes share @light_ns, and each has another pattern */
static s64 stp16_darkness_ns(const struct stp16_timetable *t, s64 light_ns, unsigned int depth)
{
	const struct stp16_wiring *wiring = &t->wiring;
	s64 dark_ns = wiring->rows > 1 ? wiring->row_ns + wiring->wake_ns - wiring->fade_ns : 0;
	unsigned int plane;

	if (!stp16_is_gated(wiring) || (wiring->rows == 1 && depth == 1))
		return 0;

	for (plane = 0; plane < depth; plane++)
		dark_ns += stp16_gap_ns(t, light_ns >> (plane + 1)) ?: wiring->wake_ns;

	return dark_ns + (wiring->switching == STP16_BY_GATE ? t->room_ns : 0);
}

/* The part of a slot that its planes need dark, if they may take all but @most of it */
static u32 stp16_needed_reserve(const struct stp16_timetable *t, s64 slot_ns, unsigned int depth,
				u32 most)
{
	s64 dark_ns = stp16_darkness_ns(t, stp16_part(slot_ns, STP16_WHOLE - most), depth);

	return DIV64_U64_ROUND_UP(min(dark_ns, slot_ns) << STP16_WHOLE_SHIFT, slot_ns);
}

/* The shortest slot from @slot_ns on that needs no more than @most of it dark */
static s64 stp16_fit_slot(const struct stp16_timetable *t, s64 slot_ns, unsigned int depth,
			  u32 most)
{
	s64 enough_ns, middle_ns;

	/* Without a gate to end it, each half of plane 0 lasts at least a load. */
	if (!stp16_is_gated(&t->wiring))
		return max(slot_ns, 4 * t->room_ns);

	if (stp16_needed_reserve(t, slot_ns, depth, most) <= most)
		return slot_ns;

	enough_ns = div_u64(stp16_darkness_ns(t, 0, depth) << STP16_WHOLE_SHIFT, most) + 1;
	while (enough_ns - slot_ns > slot_ns >> 8) {
		middle_ns = (slot_ns + enough_ns) >> 1;
		if (stp16_needed_reserve(t, middle_ns, depth, most) <= most)
			enough_ns = middle_ns;
		else
			slot_ns = middle_ns;
	}

	return enough_ns;
}

static u32 stp16_usual_reserve(const struct stp16_timetable *t, const u32 *settings)
{
	return max(t->wiring.rows > 1 ? STP16_ROWS_RESERVE : STP16_PLAIN_RESERVE,
		   STP16_WHOLE * settings[STP16_SET_CPU_PERCENT] / 300);
}

static s64 stp16_asked_slot_ns(const struct stp16_timetable *t, const u32 *settings)
{
	return NSEC_PER_SEC / settings[STP16_SET_HZ] / t->wiring.rows;
}

/* The longest slot that does not flicker, unless a longer one is asked for */
static s64 stp16_steady_slot_ns(const struct stp16_timetable *t, const u32 *settings)
{
	return max_t(s64, stp16_asked_slot_ns(t, settings), STP16_MAX_DARK_NS / t->wiring.rows);
}

/**
 * stp16_timetable_max_bits() - the most planes that can be shown without flicker
 * @t: the timetable, which has been told of a load
 * @settings: the settings
 *
 * The faintest plane must have the light for a pulse every STP16_MAX_DARK_NS. Planes
 * beyond the eight of a level must also have room in a period of that length.
 *
 * Return: the number of planes.
 */
unsigned int stp16_timetable_max_bits(const struct stp16_timetable *t, const u32 *settings)
{
	u32 pulses = STP16_MAX_DARK_NS / STP16_FULL * settings[STP16_SET_GLOBAL] / t->wiring.rows;
	s64 slot_ns = stp16_steady_slot_ns(t, settings);
	u32 most = stp16_usual_reserve(t, settings);
	unsigned int bits;

	if (!stp16_is_gated(&t->wiring))
		return STP16_MAX_BITS;

	bits = clamp(ilog2(pulses / t->wiring.min_pulse_ns + 1), 1, STP16_MAX_BITS);
	while (bits > BITS_PER_BYTE && stp16_needed_reserve(t, slot_ns, bits, most) > most)
		bits--;

	return bits;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_timetable_max_bits);

/* Returns the slot that @depth planes need, and in @reserve the part of it to keep dark. */
static s64 stp16_choose_slot(const struct stp16_timetable *t, const u32 *settings,
			     unsigned int depth, u32 *reserve)
{
	u32 most = stp16_usual_reserve(t, settings);
	s64 slot_ns = stp16_fit_slot(t, stp16_asked_slot_ns(t, settings), depth, most);
	s64 steady_ns = stp16_steady_slot_ns(t, settings);
	s64 longest_ns = max_t(s64, steady_ns, div_u64(t->cost.ns, t->wiring.rows));

	/* Greys may take more light, if that keeps them from making a steady display flicker. */
	if (slot_ns > longest_ns && stp16_needed_reserve(t, steady_ns, 1, most) <= most) {
		*reserve = stp16_needed_reserve(t, longest_ns, depth, STP16_SLOW_RESERVE);
		if (*reserve <= STP16_SLOW_RESERVE)
			return longest_ns;
	}

	*reserve = t->wiring.rows > 1 ? most : stp16_needed_reserve(t, slot_ns, depth, most);

	return slot_ns;
}

static s64 stp16_approach(s64 value, s64 target, s64 step, bool at_once)
{
	return at_once ? target : value + clamp(target - value, -step, step);
}

/* Moves the period and the reserve towards what @depth planes need. Returns whether they do. */
static bool stp16_make_room(struct stp16_timetable *t, const u32 *settings, unsigned int depth)
{
	unsigned int rows = t->wiring.rows;
	u32 reserve;
	s64 slot_ns = stp16_choose_slot(t, settings, depth, &reserve);
	s64 period_ns = max(slot_ns * rows, t->cost.ns);
	bool flickers = max(period_ns, t->period_ns) > STP16_FLICKER_NS;
	bool overdrawn = t->overdraft_ns == STP16_MAX_OVERDRAFT_NS && period_ns > t->period_ns;

	t->period_ns = stp16_approach(t->period_ns, period_ns,
				      div_u64(t->period_ns, STP16_PERIOD_STEPS),
				      t->free_periods || flickers || overdrawn);
	t->reserve = stp16_approach(t->reserve, reserve,
				    div64_u64(t->period_ns * STP16_WHOLE, STP16_RESERVE_SWEEP_NS),
				    (t->free_periods && t->free_reserve) || flickers);
	t->slot_ns = div_u64(t->period_ns, rows);
	if (t->free_periods)
		t->free_periods--;

	return t->slot_ns >= slot_ns && t->reserve >= reserve;
}

static void stp16_add_place(struct stp16_timetable *t, unsigned int plane, s64 share_ns, s64 *at_ns)
{
	t->places[t->count++] = (struct stp16_place) { plane, *at_ns, share_ns };
	*at_ns += share_ns + (plane == STP16_DARK ? 0 : stp16_gap_ns(t, share_ns));
}

/*
 * Plane 0 gets the light of those that are left out, so that full light stays as
 * it is. @lead_ns of the darkness comes before the other planes, to keep them in
 * the middle of a plain chain's period.
 */
static void stp16_add_places(struct stp16_timetable *t, unsigned int bits, s64 light_ns,
			     s64 lead_ns)
{
	s64 shares_ns[STP16_MAX_BITS], top_ns = light_ns, tail_ns, at_ns = 0;
	s64 dark_ns = t->slot_ns - light_ns - lead_ns;
	unsigned int plane;

	for (plane = 1; plane < t->depth; plane++) {
		shares_ns[plane] = div_u64(light_ns << (bits - 1 - plane), BIT(bits) - 1) ?: 1;
		top_ns -= shares_ns[plane];
	}
	tail_ns = t->wiring.rows > 1 ? 0 : top_ns >> 1;

	t->count = 0;
	stp16_add_place(t, 0, top_ns - tail_ns, &at_ns);
	if (lead_ns)
		stp16_add_place(t, STP16_DARK, lead_ns, &at_ns);
	if (t->depth > 1)
		stp16_add_place(t, 1, shares_ns[1], &at_ns);
	for (plane = t->depth - 1; plane > 1; plane--)
		stp16_add_place(t, plane, shares_ns[plane], &at_ns);
	if (dark_ns)
		stp16_add_place(t, STP16_DARK, dark_ns, &at_ns);

	at_ns = t->slot_ns - tail_ns;
	if (tail_ns)
		stp16_add_place(t, 0, tail_ns, &at_ns);
}

/* The time of a load is measured, and its jitter must not reach the light. */
static void stp16_update_room(struct stp16_timetable *t)
{
	if (t->load.ns > t->room_ns || t->load.ns < t->room_ns - (t->room_ns >> 2))
		t->room_ns = t->load.ns + (t->load.ns >> 4);
}

/**
 * stp16_timetable_lay_out() - make the timetable of the next period
 * @t: the timetable, which has been told of a load
 * @settings: the settings, with a global_brightness that is not 0
 * @bits: the number of planes
 * @greys: the picture needs more than one
 * @now: the time
 */
void stp16_timetable_lay_out(struct stp16_timetable *t, const u32 *settings, unsigned int bits,
			     bool greys, ktime_t now)
{
	u32 global = DIV_ROUND_CLOSEST(settings[STP16_SET_GLOBAL] * STP16_WHOLE, STP16_FULL);
	s64 light_ns, spare_ns, lead_ns = 0;
	unsigned int depth;
	bool fits;

	stp16_update_room(t);

	if (greys)
		t->greys_until = ktime_add_ns(now, STP16_GREYS_NS);
	depth = ktime_before(now, t->greys_until) ? bits : 1;
	fits = stp16_make_room(t, settings, depth);

	/* At a low global_brightness, a plain chain's reserve lies in time that is dark anyway. */
	if (t->wiring.rows > 1)
		light_ns = stp16_part(stp16_part(t->slot_ns, global), STP16_WHOLE - t->reserve);
	else
		light_ns = stp16_part(t->slot_ns,
				      min(global, (global + STP16_WHOLE) / 2 - t->reserve));

	/* Until there is room for them, the faintest planes are left out. */
	for (t->depth = clamp(t->depth, 1U, depth); t->depth < depth; t->depth++)
		if (!fits && stp16_gap_ns(t, light_ns >> (t->depth + 1)) &&
		    stp16_darkness_ns(t, light_ns, t->depth + 1) > t->slot_ns - light_ns)
			break;

	spare_ns = t->slot_ns - light_ns - stp16_darkness_ns(t, light_ns, t->depth);
	if (t->wiring.rows == 1 && spare_ns > 0)
		lead_ns = min(spare_ns, stp16_part(t->slot_ns, STP16_WHOLE - global) >> 1);

	stp16_add_places(t, bits, light_ns, lead_ns);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_timetable_lay_out);

/**
 * stp16_timetable_restart() - let the next periods have the length that they need at once
 * @t: the timetable
 * @free_reserve: the reserve may change at once too, as no light has to be kept as it is
 */
void stp16_timetable_restart(struct stp16_timetable *t, bool free_reserve)
{
	t->free_periods = STP16_FREE_PERIODS;
	t->cost_is_old = true;
	t->free_reserve = free_reserve;
	t->reserve = 0;
	t->depth = 1;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_timetable_restart);

void stp16_timetable_note_load(struct stp16_timetable *t, s64 load_ns)
{
	stp16_usual_note(&t->load, load_ns);
	if (!t->room_ns)
		stp16_update_room(t);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_timetable_note_load);

/* Notes the time in which the last period would just have kept to the limits. */
void stp16_timetable_note_cost(struct stp16_timetable *t, s64 cost_ns)
{
	if (t->cost_is_old)
		t->cost = (struct stp16_usual) { };
	t->cost_is_old = false;

	stp16_usual_note(&t->cost, cost_ns);
	t->overdraft_ns = clamp_t(s64, t->overdraft_ns + cost_ns - t->period_ns, 0,
				  STP16_MAX_OVERDRAFT_NS);
}
EXPORT_SYMBOL_IF_KUNIT(stp16_timetable_note_cost);
