// SPDX-License-Identifier: GPL-2.0
/*
 * Showing the schedule's steps, and pictures that need none, on the pins.
 *
 * One long plane follows another at once, when LE rises. A pulse, another row or
 * a chip that has to wake needs a latch in the dark:
 *
 *	CLK  ... __/~~\___________________________
 *	/OE  ... _________/~~~~~~~~~~~~~~~~~\_____
 *	row  ... ============X====================
 *	LE   ... ______________/~\________________
 *	                          |<- wait ->|
 *
 * Without /OE, a row's line is the gate. Nothing then hides a new pattern from a row
 * that is still turning off, so the wait for that comes before the latch.
 */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/string.h>

#include "../chain.h"
#include "../engine.h"
#include "pins.h"

/* A step sets LE twice and the gate once. In the dark it also selects a row and reads a pin. */
#define STP16_EDGES_IN_LIGHT	3
#define STP16_EDGES_IN_DARK	16

static bool stp16_is_latched(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return stp16_wire_holds(pins->wire, &pins->wire->latched, step->pattern, step->row);
}

/* Whether a chip that may hold all zeros gets a one. Without a gate, nothing can wait for it. */
static bool stp16_wakes_a_chip(const struct stp16_pins *pins, const u8 *pattern)
{
	const struct stp16_content *latched = &pins->wire->latched;

	if (!stp16_is_gated(&pins->wiring))
		return false;

	for (size_t i = 0; i < pins->wire->len; i += pins->chip_len)
		if ((!latched->known || !memchr_inv(&latched->pattern[i], 0, pins->chip_len)) &&
		    memchr_inv(&pattern[i], 0, pins->chip_len))
			return true;

	return false;
}

static bool stp16_begins_in_dark(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return step->ending == STP16_TIMED || step->ending == STP16_PULSED ||
	       !stp16_rows_is_selected(pins->wire->rows, step->row);
}

/* Whether a step only makes the light that is on last longer */
static bool stp16_goes_on(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return step->at == step->after && step->ending != STP16_PULSED &&
	       stp16_rows_is_selected(pins->wire->rows, step->row) && stp16_is_latched(pins, step);
}

/* Whether stp16_pins_shift_ahead() has to come before stp16_pins_show_step() */
bool stp16_pins_must_shift(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return pins->shifts_ahead && !stp16_is_latched(pins, step) &&
	       !stp16_wire_holds(pins->wire, &pins->wire->shifted, step->pattern, step->row);
}

/* When to call stp16_pins_show_step(), if a load takes @load_ns; 0 for at once */
ktime_t stp16_pins_step_due(const struct stp16_pins *pins, const struct stp16_step *step,
			    s64 load_ns)
{
	ktime_t due = ktime_sub_ns(step->at, load_ns);

	if (pins->shifts_ahead || stp16_is_latched(pins, step))
		return stp16_goes_on(pins, step) ? 0 : step->at;

	/* Such a load is dark from its start, and must not cut into the plane before. */
	if (pins->wiring.switching == STP16_BY_GATE && stp16_begins_in_dark(pins, step))
		return max(due, step->after);

	return due;
}

/* Whether a step that needs no transfer closes the gate before it begins */
static bool stp16_switches_in_dark(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return stp16_begins_in_dark(pins, step) || stp16_is_latched(pins, step) ||
	       stp16_wakes_a_chip(pins, step->pattern);
}

static bool stp16_follows_darkness(const struct stp16_pins *pins, const struct stp16_step *step)
{
	return step->at != step->after || (stp16_is_gated(&pins->wiring) && !pins->wire->lit);
}

/* The time in an interrupt to allow for stp16_pins_show_step(), or STP16_SLEEPS */
s64 stp16_pins_step_ns(const struct stp16_pins *pins, const struct stp16_step *step)
{
	const struct stp16_wire *wire = pins->wire;
	s64 edge_ns = stp16_oe_edge_ns(pins->oe), ns;

	if (gpiod_cansleep(wire->oe) || (!pins->shifts_ahead && !stp16_is_latched(pins, step)))
		return STP16_SLEEPS;

	if (stp16_switches_in_dark(pins, step))
		ns = STP16_EDGES_IN_DARK * edge_ns + pins->wiring.wake_ns;
	else
		ns = STP16_EDGES_IN_LIGHT * edge_ns;
	if (!stp16_rows_is_selected(wire->rows, step->row))
		ns += pins->wiring.row_ns;

	/* Ask for a short plane's time too, so that other interrupts come before its light. */
	if (step->ending == STP16_PULSED ||
	    (stp16_follows_darkness(pins, step) && stp16_fits_irq(ns + step->width_ns)))
		ns += step->width_ns;

	return ns;
}

/* Blanks the chain, and waits until no LED can light from a new pattern. */
static int stp16_go_dark(struct stp16_pins *pins)
{
	int ret = stp16_oe_blank(pins->oe);

	if (!ret && pins->wiring.fade_ns)
		stp16_wire_settle(pins->wire, pins->wiring.fade_ns);

	return ret;
}

/* Changes the row and the pattern of a dark chain, and waits until all is ready for light. */
static int stp16_switch_in_dark(struct stp16_pins *pins, const struct stp16_step *step, bool wakes)
{
	struct stp16_wire *wire = pins->wire;
	u32 wait_ns = wakes ? STP16_WAKE_NS : 0;
	int ret;

	if (!stp16_rows_is_selected(wire->rows, step->row) && !pins->wiring.fade_ns)
		wait_ns = max(wait_ns, pins->wiring.row_ns);

	ret = stp16_rows_select(wire->rows, step->row);
	if (!ret && !stp16_is_latched(pins, step))
		ret = stp16_wire_latch(wire);
	if (ret)
		return ret;

	stp16_wire_settle(wire, wait_ns);

	return 0;
}

/* No stall may leave the new plane lit under the guard of the old. */
static int stp16_switch_in_light(struct stp16_pins *pins, const struct stp16_step *step,
				 struct stp16_outcome *outcome)
{
	int ret;

	guard(stp16_irqsave)();

	stp16_oe_unguard(pins->oe);
	ret = stp16_wire_latch(pins->wire);
	if (ret)
		return ret;

	return stp16_oe_show(pins->oe, step, false, outcome);
}

/* Lights a step's pattern, which is latched, or else has been shifted in for a prompt LE. */
static int stp16_switch(struct stp16_pins *pins, const struct stp16_step *step,
			struct stp16_outcome *outcome)
{
	int ret;

	if (!stp16_switches_in_dark(pins, step))
		return stp16_switch_in_light(pins, step, outcome);

	ret = stp16_go_dark(pins);
	if (ret)
		return ret;

	ret = stp16_switch_in_dark(pins, step, stp16_wakes_a_chip(pins, step->pattern));
	if (ret)
		return ret;

	return stp16_oe_show(pins->oe, step, false, outcome);
}

/* Calls @send, which is stp16_wire_shift() or stp16_wire_load(), and measures it in @load_ns. */
static int stp16_send(struct stp16_pins *pins, int (*send)(struct stp16_wire *, const u8 *, int),
		      const u8 *pattern, int row, s64 *load_ns)
{
	ktime_t began = stp16_stopwatch_lap(pins->watch);
	int ret = send(pins->wire, pattern, row);

	*load_ns = max_t(s64, ktime_sub(stp16_stopwatch_lap(pins->watch), began), 1);

	return ret;
}

/* Shifts a step's pattern in, and leaves the light as it is. @load_ns gets the time. */
int stp16_pins_shift_ahead(struct stp16_pins *pins, const struct stp16_step *step, s64 *load_ns)
{
	return stp16_send(pins, stp16_wire_shift, step->pattern, step->row, load_ns);
}

/* For a latch whose moment is not known. It leaves the light to the caller. */
static int stp16_load_whole(struct stp16_pins *pins, const struct stp16_step *step, s64 *load_ns)
{
	bool dark = stp16_begins_in_dark(pins, step);
	bool wakes = dark && stp16_wakes_a_chip(pins, step->pattern);
	int ret;

	ret = dark ? stp16_go_dark(pins) : 0;
	if (ret)
		return ret;

	ret = stp16_send(pins, stp16_wire_load, step->pattern, step->row, load_ns);
	if (ret || !dark)
		return ret;

	return stp16_switch_in_dark(pins, step, wakes);
}

/* Loads a step's pattern, and lights it if there is a gate that is timed. It needs the hold. */
static int stp16_load_step(struct stp16_pins *pins, const struct stp16_step *step,
			   struct stp16_outcome *outcome)
{
	struct stp16_wire *wire = pins->wire;
	int ret;

	if (pins->wiring.switching == STP16_BY_GATE_AND_LE) {
		ret = stp16_pins_shift_ahead(pins, step, &outcome->load_ns);
		return ret ? ret : stp16_switch(pins, step, outcome);
	}

	ret = stp16_load_whole(pins, step, &outcome->load_ns);
	if (ret || !stp16_is_gated(&pins->wiring))
		return ret;

	ret = stp16_oe_show(pins->oe, step, false, outcome);

	/* Any light since a slow LE rose has been the new plane's. */
	if (!ret && wire->le && ktime_after(outcome->off, wire->le_rose_at)) {
		outcome->on -= ktime_sub(outcome->off, wire->le_rose_at);
		outcome->off = wire->le_rose_at;
	}

	return ret;
}

/**
 * stp16_pins_show_step() - load a step's pattern as far as that is left to do, and light it
 * @pins: the pins, after stp16_pins_ready_for_steps()
 * @step: the step
 * @outcome: gets the times
 *
 * Return: 0, or the error of the bus or a pin.
 */
int stp16_pins_show_step(struct stp16_pins *pins, const struct stp16_step *step,
			 struct stp16_outcome *outcome)
{
	int ret;

	outcome->load_ns = 0;
	if (stp16_goes_on(pins, step))
		return stp16_oe_show(pins->oe, step, true, outcome);

	if (pins->shifts_ahead || stp16_is_latched(pins, step))
		return stp16_switch(pins, step, outcome);

	ret = stp16_wire_hold(pins->wire);
	if (ret)
		return ret;

	ret = stp16_load_step(pins, step, outcome);
	stp16_wire_release(pins->wire);
	if (ret || stp16_is_gated(&pins->wiring))
		return ret;

	/* Not under the hold, as /OE may be on an expander behind the same bus. */
	return stp16_oe_show(pins->oe, step, false, outcome);
}

/* Blanks the chain without using the bus, and makes /OE a GPIO if it can be one. */
int stp16_pins_blank(struct stp16_pins *pins)
{
	int ret = stp16_oe_blank(pins->oe);

	if (ret || !pins->pwm)
		return ret;

	return stp16_pwm_yield(pins->pwm);
}

/* Gets a PWM out of the way of the planes. */
int stp16_pins_ready_for_steps(struct stp16_pins *pins)
{
	s64 load_ns;

	if (!pins->pwm || stp16_pwm_is_asserted(pins->pwm))
		return 0;

	if (stp16_pwm_shares_pad(pins->pwm))
		return stp16_pwm_yield(pins->pwm);

	return stp16_pins_show_steady(pins, NULL, STP16_FINE_FULL, &load_ns);
}

/* Loads @pattern and leaves /OE as it is. @load_ns gets the time, without the wait for the bus. */
int stp16_pins_load(struct stp16_pins *pins, const u8 *pattern, s64 *load_ns)
{
	int ret;

	ret = stp16_wire_hold(pins->wire);
	if (ret)
		return ret;

	ret = stp16_send(pins, stp16_wire_load, pattern, STP16_NO_ROW, load_ns);
	stp16_wire_release(pins->wire);

	return ret;
}

static bool stp16_pwm_shows(const struct stp16_pwm *pwm, u32 duty)
{
	/* Some PWMs give a sliver of darkness in each period, so full light is a GPIO's job. */
	if (duty == STP16_FINE_FULL)
		return !stp16_pwm_shares_pad(pwm);

	return duty || stp16_pwm_has_pad(pwm);
}

/**
 * stp16_pins_show_steady() - show a pattern that needs no steps
 * @pins: the pins
 * @pattern: the pattern; a matrix can only be dark
 * @duty: its duty, which needs a PWM unless it is 0 or STP16_FINE_FULL
 * @load_ns: gets the time of the load; 0 if the pattern was latched already
 *
 * Return: 0, or the error of the bus, a pin or the PWM.
 */
int stp16_pins_show_steady(struct stp16_pins *pins, const u8 *pattern, u32 duty, s64 *load_ns)
{
	struct stp16_wire *wire = pins->wire;
	bool loads = !stp16_wire_holds(wire, &wire->latched, pattern, STP16_NO_ROW);
	bool by_pwm = pins->pwm && stp16_pwm_shows(pins->pwm, duty);
	int ret;

	/* A new pattern must not get more than its own light. A plane keeps its guard till then. */
	ret = duty == STP16_FINE_FULL ? 0 : stp16_oe_blank(pins->oe);
	if (!ret && by_pwm && loads)
		ret = stp16_pwm_lower(pins->pwm, duty);
	if (!ret && !by_pwm && pins->pwm)
		ret = stp16_pwm_yield(pins->pwm);
	if (ret)
		return ret;

	stp16_rows_deselect(wire->rows);
	*load_ns = 0;
	ret = loads ? stp16_pins_load(pins, pattern, load_ns) : 0;
	if (ret)
		return ret;

	stp16_oe_unguard(pins->oe);

	return by_pwm ? stp16_pwm_light(pins->pwm, duty) : stp16_wire_show(wire, pattern);
}

/* Leaves @pattern fully lit, or NULL for darkness, and the PWM off unless the light needs it. */
int stp16_pins_park(struct stp16_pins *pins, const u8 *pattern)
{
	s64 load_ns;
	int ret;

	ret = pattern ? 0 : stp16_pins_blank(pins);
	if (ret)
		return ret;

	ret = stp16_pins_show_steady(pins, pattern, pattern ? STP16_FINE_FULL : 0, &load_ns);
	if (ret || !pins->pwm || (pattern && stp16_pwm_has_pad(pins->pwm)))
		return ret;

	return stp16_pwm_disable(pins->pwm);
}

/* What starts and ends the light at present */
const char *stp16_pins_name_oe(const struct stp16_pins *pins)
{
	if (pins->pwm && stp16_pwm_has_pad(pins->pwm))
		return "pwm";

	if (!stp16_wire_has_gate(pins->wire))
		return "none";

	return pins->wire->oe ? "gpio" : "rows";
}

static int stp16_pins_get_pwm(struct stp16_pins *pins, u32 min_pulse_ns)
{
	struct stp16_wire *wire = pins->wire;
	struct device *dev = wire->dev;
	struct stp16_pwm *pwm;

	if (!device_property_present(dev, "pwms"))
		return 0;

	if (wire->oe && (wire->lines || wire->rows)) {
		stp16_warn_ignored(dev, dev_fwnode(dev), "pwms", wire->lines ?
				   "GPIO lines need /OE asserted" : "rows need /OE as a GPIO");
		return 0;
	}

	if (of_count_phandle_with_args(dev_of_node(dev), "pwms", "#pwm-cells") > 1)
		dev_warn(dev, "%pfwP: pwms is ignored after its first PWM\n", dev_fwnode(dev));

	pwm = stp16_pwm_get(wire, min_pulse_ns);
	if (IS_ERR(pwm))
		return PTR_ERR(pwm);

	/* With no other way to /OE, it is the PWM that keeps GPIO lines on. */
	if (wire->lines)
		return stp16_pwm_light(pwm, STP16_FINE_FULL);

	pins->pwm = pwm;

	return 0;
}

static enum stp16_switching stp16_find_switching(const struct stp16_wire *wire)
{
	if (!stp16_wire_has_gate(wire) || gpiod_cansleep(wire->oe))
		return STP16_BY_LOAD;

	return wire->le && !gpiod_cansleep(wire->le) ? STP16_BY_GATE_AND_LE : STP16_BY_GATE;
}

/* For a chain that has been cleared */
int stp16_pins_init(struct stp16_pins *pins, struct stp16_chain *chain)
{
	struct stp16_wire *wire = &chain->wire;

	pins->wire = wire;
	pins->watch = &chain->watch;
	pins->chip_len = chain->chip->outputs / 8;
	pins->shifts_ahead = stp16_wire_is_atomic(wire);
	pins->wiring.switching = stp16_find_switching(wire);
	pins->wiring.rows = chain->rows;
	if (wire->rows) {
		pins->wiring.row_ns = wire->rows->blank_ns;
		pins->wiring.fade_ns = wire->rows->gates ? wire->rows->blank_ns : 0;
	}
	pins->wiring.wake_ns = pins->wiring.fade_ns + STP16_WAKE_NS;

	pins->oe = stp16_oe_create(wire, chain->chip->min_pulse_ns, &pins->wiring);
	if (!pins->oe)
		return -ENOMEM;

	return stp16_pins_get_pwm(pins, chain->chip->min_pulse_ns);
}
