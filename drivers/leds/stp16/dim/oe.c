// SPDX-License-Identifier: GPL-2.0
/*
 * Closing the gate on time, in a pulse with interrupts off or by a timer, the guard.
 *
 * There is no lock. The guard has the gate from when it is started until
 * hrtimer_cancel() returns, and otherwise the wire's owner has it.
 */

#include <linux/atomic.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/hrtimer.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/timekeeping.h>

#include "../usual.h"
#include "../wire.h"
#include "pins.h"

/* The coarsest clock that a pulse may be timed with */
#define STP16_CLOCK_STEP_NS	2000

/* So many settings of the pin add up to a time that such a clock can measure. */
#define STP16_EDGES_SHIFT	6

#define STP16_GUARD_RETRY_NS	(100 * NSEC_PER_USEC)

/**
 * struct stp16_oe - the times of the gate
 * @wire: has the pin
 * @min_pulse_ns: the shortest pulse that the chips and a row's switch take
 * @tail_ns: for how long the light is taken to last after the gate has closed
 * @edges_ns: the time of 1 << STP16_EDGES_SHIFT settings of the pin
 * @guard: ends the light. While @guarded, the pin and all that follows are its own.
 * @guarded: @guard has been started, and not cancelled since
 * @planned: it is meant to fire, and does not stand in for a late worker
 * @closed_at: when the gate last closed
 * @guard_late: the usual time from the guard's expiry until then
 * @cut: how often it has fired unplanned
 * @cpu_ns: the time that its interrupts have taken, since that was last taken
 */
struct stp16_oe {
	struct stp16_wire *wire;
	u32 min_pulse_ns;
	u32 tail_ns;
	s64 edges_ns;

	struct hrtimer guard;
	bool guarded;
	bool planned;
	ktime_t closed_at;
	struct stp16_usual guard_late;
	unsigned long cut;
	atomic_t cpu_ns;
};

/* A softirq has to wait for many of the stalls that the guard is for, so it is the last resort. */
static enum hrtimer_mode stp16_guard_mode(void)
{
	return stp16_pins_are_irq_safe() ? HRTIMER_MODE_ABS_HARD : HRTIMER_MODE_ABS_SOFT;
}

s64 stp16_oe_edge_ns(const struct stp16_oe *oe)
{
	return oe->edges_ns >> STP16_EDGES_SHIFT;
}

/* Valid after stp16_oe_blank() */
ktime_t stp16_oe_dark_since(const struct stp16_oe *oe)
{
	return ktime_add_ns(oe->closed_at, oe->tail_ns);
}

static int stp16_oe_end_light(struct stp16_oe *oe)
{
	bool was_lit = oe->wire->lit;
	int ret = stp16_wire_light(oe->wire, false);

	if (was_lit)
		oe->closed_at = ktime_get();

	return ret;
}

static enum hrtimer_restart stp16_oe_guard_fired(struct hrtimer *timer)
{
	struct stp16_oe *oe = container_of(timer, struct stp16_oe, guard);
	s64 late_ns;

	/* Only a panic leaves the timer running without this. */
	if (!READ_ONCE(oe->guarded))
		return HRTIMER_NORESTART;

	if (stp16_oe_end_light(oe)) {
		hrtimer_forward_now(timer, STP16_GUARD_RETRY_NS);
		return HRTIMER_RESTART;
	}

	/* The timer is started this much early, which must leave most of the shortest plane. */
	late_ns = ktime_sub(oe->closed_at, hrtimer_get_expires(timer));
	stp16_usual_note(&oe->guard_late, min_t(s64, late_ns, STP16_MAX_PULSE_NS / 2));
	atomic_add(oe->guard_late.ns, &oe->cpu_ns);
	WRITE_ONCE(oe->cut, oe->cut + !oe->planned);

	return HRTIMER_NORESTART;
}

/* Takes the pin back from the guard, which leaves the light as it is. */
void stp16_oe_unguard(struct stp16_oe *oe)
{
	if (oe->guarded)
		hrtimer_cancel(&oe->guard);
	WRITE_ONCE(oe->guarded, false);
}

static void stp16_oe_guard(struct stp16_oe *oe, ktime_t when, bool planned)
{
	oe->planned = planned;
	WRITE_ONCE(oe->guarded, true);

	hrtimer_start(&oe->guard, planned ? ktime_sub_ns(when, oe->guard_late.ns) : when,
		      stp16_guard_mode());
}

/* Ends the light at @when, and returns at once. The gate must not sleep. */
void stp16_oe_blank_at(struct stp16_oe *oe, ktime_t when)
{
	guard(stp16_irqsave)();

	stp16_oe_unguard(oe);
	if (oe->wire->lit)
		stp16_oe_guard(oe, when, true);
}

int stp16_oe_blank(struct stp16_oe *oe)
{
	if (!oe->guarded)
		return stp16_oe_end_light(oe);

	/* No stall may come while the light has no guard. */
	guard(stp16_irqsave)();

	stp16_oe_unguard(oe);

	return stp16_oe_end_light(oe);
}

/* The clock may be too coarse for one pulse, so it serves to learn what setting the pin takes. */
static int stp16_oe_pulse(struct stp16_oe *oe, struct stp16_outcome *outcome)
{
	s64 edge_ns = stp16_oe_edge_ns(oe), extra_ns;
	u32 delay_ns = max_t(s64, outcome->width_ns - edge_ns - oe->tail_ns, oe->min_pulse_ns);
	int ret;

	delay_ns = max(rounddown(delay_ns + STP16_DELAY_STEP_NS / 2, STP16_DELAY_STEP_NS),
		       STP16_DELAY_STEP_NS);

	outcome->on = ktime_get();
	ret = stp16_wire_light(oe->wire, true);
	if (ret)
		return ret;

	stp16_delay(delay_ns);
	ret = stp16_oe_end_light(oe);
	if (ret)
		return ret;

	/* The light lasts from the end of one setting to the end of the other, but for a stall. */
	extra_ns = ktime_sub(oe->closed_at, outcome->on) - delay_ns;
	if (extra_ns > 2 * edge_ns + STP16_CLOCK_STEP_NS)
		outcome->width_ns = delay_ns + extra_ns + oe->tail_ns;
	else
		outcome->width_ns = delay_ns + edge_ns + oe->tail_ns;
	oe->edges_ns += min_t(s64, extra_ns >> 1, edge_ns + STP16_CLOCK_STEP_NS) - edge_ns;

	return 0;
}

static int stp16_oe_begin(struct stp16_oe *oe, const struct stp16_step *step, bool goes_on,
			  struct stp16_outcome *outcome)
{
	bool was_lit = oe->wire->lit || !stp16_wire_has_gate(oe->wire);
	int ret;

	outcome->off = stp16_oe_dark_since(oe);
	outcome->width_ns = step->width_ns;
	if (step->ending == STP16_PULSED)
		return stp16_oe_pulse(oe, outcome);

	ret = stp16_wire_light(oe->wire, true);
	if (ret)
		return ret;

	outcome->on = was_lit && goes_on ? step->at : ktime_get();
	if (was_lit)
		outcome->off = outcome->on;
	if (step->ending != STP16_STAYS)
		stp16_oe_guard(oe, ktime_add_ns(outcome->on, step->limit_ns),
			       step->ending == STP16_TIMED);

	return 0;
}

/**
 * stp16_oe_show() - light the pattern that is latched
 * @oe: the gate, which may sleep only if the light stays, and must be closed for a pulse
 * @step: how the light ends
 * @goes_on: the step before had that pattern too, and this one follows it without a break
 * @outcome: gets the times of the light
 *
 * Return: 0, or the error of the pin.
 */
int stp16_oe_show(struct stp16_oe *oe, const struct stp16_step *step, bool goes_on,
		  struct stp16_outcome *outcome)
{
	if (step->ending == STP16_STAYS)
		return stp16_oe_begin(oe, step, goes_on, outcome);

	/* No stall may come between the light and what ends it. */
	guard(stp16_irqsave)();

	stp16_oe_unguard(oe);

	return stp16_oe_begin(oe, step, goes_on, outcome);
}

unsigned long stp16_oe_planes_cut(const struct stp16_oe *oe)
{
	return READ_ONCE(oe->cut);
}

s64 stp16_oe_take_cpu_ns(struct stp16_oe *oe)
{
	return atomic_xchg(&oe->cpu_ns, 0);
}

/* Disarms the timer. Cancelling it could wait for a CPU that has been stopped. */
void stp16_oe_panic(struct stp16_oe *oe)
{
	WRITE_ONCE(oe->guarded, false);
}

/* Deasserts a pin some more times, so that the first steps know what setting one takes. */
static s64 stp16_oe_time_edges(struct gpio_desc *pin)
{
	ktime_t began;
	s64 took_ns;

	guard(stp16_irqsave)();

	began = ktime_get();
	for (unsigned int i = 0; i < BIT(STP16_EDGES_SHIFT - 2); i++)
		gpiod_set_value(pin, 0);
	took_ns = ktime_sub(ktime_get(), began);

	return min_t(s64, 4 * took_ns, STP16_CLOCK_STEP_NS << STP16_EDGES_SHIFT);
}

/* Fills in @wiring's shortest pulse. The guard is not managed: pausing the worker cancels it. */
struct stp16_oe *stp16_oe_create(struct stp16_wire *wire, u32 min_pulse_ns,
				 struct stp16_wiring *wiring)
{
	struct gpio_desc *pin = wire->oe;
	struct stp16_oe *oe;

	oe = devm_kzalloc(wire->dev, sizeof(*oe), GFP_KERNEL);
	if (!oe)
		return NULL;

	oe->wire = wire;
	oe->min_pulse_ns = max(min_pulse_ns, wiring->fade_ns);
	hrtimer_setup(&oe->guard, stp16_oe_guard_fired, CLOCK_MONOTONIC, stp16_guard_mode());

	/* Counting less than a row's switch takes would let a level outshine the next higher. */
	oe->tail_ns = wiring->fade_ns;

	if (!pin)
		pin = wire->rows ? stp16_rows_line(wire->rows, 0) : wire->le;

	/* Twice, as a cold cache or a waking link would make the shortest pulse seem long. */
	if (pin && !gpiod_cansleep(pin))
		oe->edges_ns = min(stp16_oe_time_edges(pin), stp16_oe_time_edges(pin));
	wiring->min_pulse_ns = roundup(oe->min_pulse_ns, STP16_DELAY_STEP_NS) +
			       stp16_oe_edge_ns(oe) + oe->tail_ns;

	return oe;
}
