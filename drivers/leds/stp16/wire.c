// SPDX-License-Identifier: GPL-2.0
/*
 * Loading patterns into a chain of STP16 chips.
 *
 * The first bit ends up in the last output of the farthest chip:
 *
 *	SDI  X N-1 X N-2 X ... X  0  X
 *	CLK  ___/~~\__/~~\ ... ___/~~\______
 *	LE   _____________ ... _________/~\_
 *
 * A load in the dark, for a short plane or another row, ends like this:
 *
 *	CLK  ... __/~~\___________________________
 *	/OE  ... _________/~~~~~~~~~~~~~~~~~\_____
 *	row  ... ============X====================
 *	LE   ... ______________/~\________________
 *	                          |<- wait ->|
 */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/irqflags.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "pin.h"
#include "wire.h"

static const u8 stp16_zeros[STP16_MAX_PATTERN];

int stp16_wire_hold(struct stp16_wire *wire)
{
	int ret;

	if (wire->lines)
		mutex_lock(&wire->lines_lock);

	ret = wire->bus->ops->hold ? wire->bus->ops->hold(wire->bus) : 0;
	if (ret && wire->lines)
		mutex_unlock(&wire->lines_lock);

	return ret;
}

void stp16_wire_release(struct stp16_wire *wire)
{
	if (wire->bus->ops->release)
		wire->bus->ops->release(wire->bus);

	if (wire->lines)
		mutex_unlock(&wire->lines_lock);
}

/* Here and below, a pattern of NULL is all off. */
int stp16_wire_shift(struct stp16_wire *wire, const u8 *pattern)
{
	size_t i;

	pattern = pattern ?: stp16_zeros;
	if (wire->lines) {
		for (i = 0; i < wire->len; i++)
			wire->merged[i] = pattern[i] | wire->lines[i];
		pattern = wire->merged;
	}

	return wire->bus->ops->shift(wire->bus, pattern, NULL, wire->len);
}

static int stp16_latch(struct stp16_wire *wire)
{
	int ret;

	if (!wire->le)
		return 0;

	ret = stp16_pin_strobe(wire->le);
	/* Other devices get the clock next, so try again to bring LE down. */
	if (ret)
		stp16_pin_set(wire->le, 0);

	return ret;
}

int stp16_wire_load(struct stp16_wire *wire, const u8 *pattern)
{
	int ret;

	ret = stp16_wire_shift(wire, pattern);
	if (ret)
		return ret;

	return stp16_latch(wire);
}

/* Whether a chip that holds all zeros gets a one */
static bool stp16_wakes_a_chip(const struct stp16_wire *wire, const u8 *pattern)
{
	size_t i;

	for (i = 0; i < wire->len; i += wire->chip_len)
		if (!memchr_inv(&wire->latched[i], 0, wire->chip_len) &&
		    memchr_inv(&pattern[i], 0, wire->chip_len))
			return true;

	return false;
}

/* Latches a pattern with the light off, and waits until the chips and the row are ready for it. */
static int stp16_latch_in_dark(struct stp16_wire *wire, unsigned int row, bool wakes)
{
	u32 wait = wire->rows.selected != row ? wire->rows.blank_ns : 0;
	int ret;

	ret = stp16_oe_light(&wire->oe, false);
	if (ret)
		return ret;

	ret = stp16_rows_select(&wire->rows, row);
	if (ret)
		return ret;

	ret = stp16_latch(wire);
	if (ret)
		return ret;

	stp16_oe_flush(&wire->oe);
	if (wakes || wait)
		stp16_delay_at_least(max_t(u32, wait, wakes ? STP16_WAKE_NS : 0));

	return 0;
}

/* One plane follows another at once, and no stall can leave it lit under the other's guard. */
static int stp16_latch_and_show(struct stp16_wire *wire, const struct stp16_load *load,
				struct stp16_outcome *outcome)
{
	unsigned long flags;
	int ret;

	local_irq_save(flags);
	stp16_oe_unguard(&wire->oe);
	ret = stp16_latch(wire);
	if (!ret)
		ret = stp16_oe_show(&wire->oe, load, outcome);
	local_irq_restore(flags);

	return ret;
}

/* Returns 1 if the pattern is already lit, 0 if it is only latched, or an error. */
static int stp16_replace(struct stp16_wire *wire, const struct stp16_load *load,
			 const u8 *pattern, struct stp16_outcome *outcome)
{
	bool early = wire->wiring.early_shift && wire->oe.gpio;
	bool dark = load->in_dark || wire->rows.selected != load->row;
	bool wakes = (dark || (early && load->exact)) && stp16_wakes_a_chip(wire, pattern);
	ktime_t began;
	int ret;

	if (dark && !wire->le) {
		ret = stp16_oe_light(&wire->oe, false);
		if (ret)
			return ret;
	}

	began = stp16_stopwatch_lap(&wire->watch);
	ret = stp16_wire_shift(wire, pattern);
	if (ret)
		return ret;

	outcome->took = ktime_sub(stp16_stopwatch_lap(&wire->watch), began);
	if (early && !dark && !wakes) {
		ret = stp16_latch_and_show(wire, load, outcome);
		return ret ?: 1;
	}

	ret = dark || wakes ? stp16_latch_in_dark(wire, load->row, wakes) : stp16_latch(wire);
	if (wire->le && !early)
		outcome->took = ktime_sub(stp16_stopwatch_lap(&wire->watch), began);

	return ret;
}

static int stp16_load_held(struct stp16_wire *wire, const struct stp16_load *load,
			   struct stp16_outcome *outcome)
{
	const u8 *pattern = load->pattern ?: stp16_zeros;
	int ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	ret = stp16_replace(wire, load, pattern, outcome);
	if (ret >= 0)
		memcpy(wire->latched, pattern, wire->len);
	stp16_wire_release(wire);

	return ret;
}

/**
 * stp16_wire_show() - shift a pattern in, latch it and light it
 * @wire: the wire
 * @load: the pattern, and how its light ends
 * @outcome: gets the times
 *
 * Return: 0, or the error of the bus or a pin.
 */
int stp16_wire_show(struct stp16_wire *wire, const struct stp16_load *load,
		    struct stp16_outcome *outcome)
{
	int ret;

	ret = stp16_oe_use_gpio(&wire->oe);
	if (ret)
		return ret;

	/* A PWM that keeps the pad finishes its period first, which may outlast a plane. */
	if (stp16_oe_is_dimmed(&wire->oe)) {
		ret = stp16_wire_show_steady(wire, NULL, STP16_DUTY_ON, &outcome->took);
		if (ret)
			return ret;
	}

	ret = stp16_load_held(wire, load, outcome);
	if (ret)
		return min(ret, 0);

	/* Not under the hold, as /OE may be on an expander behind the same bus. */
	return stp16_oe_show(&wire->oe, load, outcome);
}

/* Leaves the chain dark as far as the pins can, without using the bus. */
int stp16_wire_blank(struct stp16_wire *wire)
{
	int ret = stp16_oe_light(&wire->oe, false);

	stp16_rows_deselect(&wire->rows);

	return ret;
}

/**
 * stp16_wire_show_steady() - show a pattern that needs no thread
 * @wire: the wire
 * @pattern: the pattern; a matrix can only be dark
 * @duty: its duty, which needs a PWM unless it is off or on
 * @took: gets the time of the load
 *
 * Return: 0, or the error of the bus, a pin or the PWM.
 */
int stp16_wire_show_steady(struct stp16_wire *wire, const u8 *pattern, struct stp16_duty duty,
			   s64 *took)
{
	ktime_t began;
	int ret;

	pattern = pattern ?: stp16_zeros;

	/* A fade under the PWM changes nothing else. */
	if (wire->oe.pwm_has_pad && duty.lit && !memcmp(pattern, wire->latched, wire->len))
		return stp16_oe_set_duty(&wire->oe, duty);

	ret = duty.lit ? stp16_oe_lower_duty(&wire->oe, duty) : stp16_wire_blank(wire);
	if (ret)
		return ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	began = stp16_stopwatch_lap(&wire->watch);
	ret = stp16_wire_load(wire, pattern);
	*took = ktime_sub(stp16_stopwatch_lap(&wire->watch), began);
	if (!ret)
		memcpy(wire->latched, pattern, wire->len);
	stp16_wire_release(wire);
	if (ret)
		return ret;

	return stp16_oe_set_duty(&wire->oe, duty);
}

bool stp16_wire_get_line(struct stp16_wire *wire, unsigned int line)
{
	guard(mutex)(&wire->lines_lock);

	return stp16_pattern_test(wire->lines, wire->len, line);
}

/**
 * stp16_wire_set_lines() - set GPIO lines, and load the LEDs' pattern again with them
 * @wire: a wire that keeps lines; the caller need not own it
 * @first: the line of bit 0 in the bitmaps
 * @count: their length
 * @mask: the lines to set
 * @values: their values
 *
 * Return: 0 once they are latched, or the bus's error, which leaves them as they were.
 */
int stp16_wire_set_lines(struct stp16_wire *wire, unsigned int first, unsigned int count,
			 const unsigned long *mask, const unsigned long *values)
{
	unsigned int i;
	int ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	memcpy(wire->lines_before, wire->lines, wire->len);
	for_each_set_bit(i, mask, count)
		stp16_pattern_assign(wire->lines, wire->len, first + i, test_bit(i, values));

	ret = stp16_wire_load(wire, wire->latched);
	if (ret) {
		/* Part of it may have been latched, and a sleeping thread would leave that. */
		memcpy(wire->lines, wire->lines_before, wire->len);
		stp16_wire_load(wire, wire->latched);
	}
	stp16_wire_release(wire);

	return ret;
}

/* Readies a wire that has been reset for GPIO lines. /OE is common to all, so it stays asserted. */
int stp16_wire_keep_lines(struct stp16_wire *wire, struct device *dev)
{
	int ret;

	ret = devm_mutex_init(dev, &wire->lines_lock);
	if (ret)
		return ret;

	wire->lines = devm_kcalloc(dev, 3, wire->len, GFP_KERNEL);
	if (!wire->lines)
		return -ENOMEM;

	wire->lines_before = wire->lines + wire->len;
	wire->merged = wire->lines_before + wire->len;

	ret = stp16_oe_tie_low(&wire->oe);
	if (ret)
		return dev_err_probe(dev, ret, "cannot assert /OE\n");

	wire->has_modes = false;
	wire->wiring = (struct stp16_wiring) { .rows = 1 };

	return 0;
}

/**
 * stp16_wire_init() - take /OE and LE, which blanks the chain
 * @wire: the state to set up, which must be zeroed; the caller then sets @wire->len
 * @dev: the chain's device
 * @chip: the kind of chip
 * @bus: the bus
 * @use_pwm: take the PWM on /OE too
 *
 * Return: 0, or a negative error code.
 */
int stp16_wire_init(struct stp16_wire *wire, struct device *dev, const struct stp16_chip *chip,
		    struct stp16_bus *bus, bool use_pwm)
{
	int ret;

	wire->bus = bus;
	wire->chip_len = chip->outputs / 8;

	ret = stp16_oe_init(&wire->oe, dev, chip->min_pulse_ns, use_pwm);
	if (ret)
		return ret;

	if (!bus->latches) {
		wire->le = devm_gpiod_get(dev, "le", GPIOD_OUT_LOW);
		if (IS_ERR(wire->le))
			return dev_err_probe(dev, PTR_ERR(wire->le), "cannot get le-gpios\n");
	}

	wire->latched = devm_kzalloc(dev, STP16_MAX_PATTERN, GFP_KERNEL);
	if (!wire->latched)
		return -ENOMEM;

	wire->has_modes = chip->detects && wire->le && wire->oe.has_gpio && !bus->no_clock;
	wire->wiring = (struct stp16_wiring) {
		.rows = 1,
		.timed_oe = wire->oe.timed,
		.early_shift = wire->oe.timed && wire->le && !gpiod_cansleep(wire->le),
		.pwm = use_pwm,
	};

	return 0;
}
