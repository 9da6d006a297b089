// SPDX-License-Identifier: GPL-2.0
/*
 * The steps that take a picture through the timetable. Pure.
 *
 * Each plane has an account that outlives pictures. Its place pays in its share,
 * and the light that it really gave is taken out. So a late wake-up is made good
 * in the next period, and a plane that is too short to show saves up.
 *
 * Lateness may add darkness, but little light: 300 us too much doubles the light
 * of a faint LED, while 300 us of darkness takes 1 % from all. So a timer ends a
 * plane that overstays by a quarter.
 */

#include <kunit/visibility.h>
#include <linux/export.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "planes.h"

/* Less darkness than this is not worth a timer's interrupt, and joins the next. */
#define STP16_MIN_GAP_NS	(8 * NSEC_PER_USEC)

/*
 * An account holds so many of its shares, as repaying more would be seen as an LED
 * going out. Without a gate to end it, a plane overstays by as long as a stall lasts.
 */
#define STP16_TIMED_SHARES	4
#define STP16_UNTIMED_SHARES	25

/* Makes the first period begin at the time @at. Any light that is on stays until then. */
void stp16_schedule_start(struct stp16_schedule *s, ktime_t at)
{
	memset(s->owed_ns, 0, s->picture->rows * sizeof(*s->owed_ns));
	s->began = at;
	s->row = 0;
	s->place = 0;
	s->payer = NULL;
	s->paid_until = at;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_schedule_start);

/* Darkness is a closed gate. Without one it is a pattern, and so a step like any other. */
static void stp16_time_step(const struct stp16_schedule *s, s64 start_ns, struct stp16_step *step)
{
	ktime_t due = ktime_add_ns(s->began, start_ns);
	bool waits = stp16_is_gated(&s->table->wiring) &&
		     ktime_sub(due, s->paid_until) > STP16_MIN_GAP_NS;

	step->after = s->paid_until;
	step->at = waits ? due : s->paid_until;
}

/* Takes the next place and its neighbours with the same pattern as one. Returns their shares. */
static s64 stp16_join_places(const struct stp16_schedule *s, struct stp16_step *step)
{
	const struct stp16_place *place;
	const u8 *pattern;
	s64 share_ns = 0;

	step->row = s->row;
	step->plane = s->table->places[s->place].plane;
	step->pattern = stp16_plane_pattern(s->picture, s->row, step->plane);

	for (step->next = s->place; step->next < s->table->count; step->next++) {
		place = &s->table->places[step->next];
		pattern = stp16_plane_pattern(s->picture, s->row, place->plane);
		if (pattern != step->pattern &&
		    (!pattern || !step->pattern || memcmp(pattern, step->pattern, s->picture->len)))
			break;

		/* The longest plane pays, as an error of theirs would swamp a shorter one. */
		step->plane = min(step->plane, place->plane);
		share_ns += place->share_ns;
	}

	return share_ns;
}

/* Whether the place after a step is lit, so that its latch can end the step */
static bool stp16_is_followed(const struct stp16_schedule *s, const struct stp16_step *step)
{
	return step->next < s->table->count &&
	       stp16_plane_pattern(s->picture, s->row, s->table->places[step->next].plane);
}

/* Pays in @share_ns, and says for how long to light. Returns false if that is too short to show. */
static bool stp16_size_step(const struct stp16_schedule *s, s64 share_ns, struct stp16_step *step)
{
	const struct stp16_timetable *t = s->table;
	bool timed = stp16_is_gated(&t->wiring);
	s64 least_ns = timed ? t->wiring.min_pulse_ns : t->load.ns;
	s64 most_ns = max(share_ns * (timed ? STP16_TIMED_SHARES : STP16_UNTIMED_SHARES),
			  2 * least_ns);

	step->owed_ns = share_ns + clamp(s->owed_ns[s->row][step->plane], -most_ns, most_ns);

	/* A debt is repaid in parts, so that a plane that can pulse in each period does. */
	step->width_ns = timed ? max(step->owed_ns, share_ns >> 2) : step->owed_ns;
	if (2 * step->width_ns < least_ns)
		return false;

	step->width_ns = max(step->width_ns, least_ns);
	step->limit_ns = step->width_ns;
	if (!timed) {
		step->ending = STP16_STAYS;
	} else if (stp16_timetable_is_pulse(t, step->width_ns) ||
		   (step->width_ns < STP16_MAX_PULSE_NS && !stp16_is_followed(s, step))) {
		step->ending = step->width_ns > STP16_MAX_PULSE_NS ? STP16_TIMED : STP16_PULSED;
	} else {
		/* If latching may sleep, it is not known which plane an overstay has lit. */
		step->ending = STP16_GUARDED;
		step->limit_ns += t->wiring.switching == STP16_BY_GATE ? STP16_MIN_GAP_NS :
									 step->width_ns >> 2;
	}

	return true;
}

/**
 * stp16_schedule_next() - find the next step of a period
 * @s: the schedule
 * @step: the result, which is the same again until stp16_schedule_shown() is called
 *
 * Return: false at the end of the period, of which @step then has only the times.
 */
bool stp16_schedule_next(struct stp16_schedule *s, struct stp16_step *step)
{
	const struct stp16_timetable *t = s->table;
	s64 start_ns, share_ns;

	for (; s->row < t->wiring.rows; s->row++, s->place = 0) {
		for (; s->place < t->count; s->place = step->next) {
			start_ns = s->row * t->slot_ns + t->places[s->place].start_ns;
			share_ns = stp16_join_places(s, step);
			if (!step->pattern && stp16_is_gated(&t->wiring))
				continue;

			if (stp16_size_step(s, share_ns, step)) {
				stp16_time_step(s, start_ns, step);
				return true;
			}

			s->owed_ns[s->row][step->plane] = step->owed_ns;
		}
	}

	stp16_time_step(s, t->period_ns, step);

	return false;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_schedule_next);

/* The light has ended at @off, which corrects what was paid for it in advance. */
void stp16_schedule_interrupt(struct stp16_schedule *s, ktime_t off)
{
	if (s->payer)
		*s->payer -= ktime_sub(off, s->paid_until);
	s->payer = NULL;
	s->paid_until = off;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_schedule_interrupt);

/* Charges for the @step that stp16_schedule_next() has returned, and goes on to the next. */
void stp16_schedule_shown(struct stp16_schedule *s, const struct stp16_step *step,
			  const struct stp16_outcome *outcome)
{
	s64 *account_ns = &s->owed_ns[step->row][step->plane];

	*account_ns = step->owed_ns - outcome->width_ns;
	stp16_schedule_interrupt(s, outcome->off);

	s->payer = step->ending == STP16_PULSED ? NULL : account_ns;
	s->paid_until = ktime_add_ns(outcome->on, outcome->width_ns);
	s->place = step->next;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_schedule_shown);

/* A little delay is caught up. More is forgiven, which makes one period longer for all LEDs. */
void stp16_schedule_end_period(struct stp16_schedule *s)
{
	s64 period_ns = s->table->period_ns;

	s->began = max(ktime_add_ns(s->began, period_ns),
		       ktime_sub_ns(s->paid_until, period_ns >> 5));
	s->row = 0;
	s->place = 0;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_schedule_end_period);
