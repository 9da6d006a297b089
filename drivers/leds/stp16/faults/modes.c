// SPDX-License-Identifier: GPL-2.0
/*
 * The sequences that take the chips into their detection mode and out again.
 * The chips sample /OE and LE on each rising edge of CLK:
 *
 *	      enter      pattern  sense        fetch  result  resume
 *	CLK   1 2 3 4 5  N        1 2  10us 3  (1)    N       1 2 3 4 5
 *	/OE   H L H H H  H        L L   L   L   H     H       H L H H H
 *	LE    L L L H L  L, H, L  L L   L   L   L     L       L L L L L
 *
 * LE is high on no other rising edge, ours or another device's, so nothing
 * else can enter detection. Entering and resuming light whatever is latched
 * for one clock, and leave garbage in the register and the latch.
 */

#include <linux/array_size.h>
#include <linux/bits.h>
#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/err.h>

#include "../chain.h"
#include "faults.h"
#include "modes.h"

/* The datasheets ask for 1 us, but ST's own capture of a detection takes 11. */
#define STP16_SENSE_NS		10000

/* A result that is thrown away gets the least, since its light adds to that of the next. */
#define STP16_WARM_UP_NS	1000

/* The pins at one clock, and which of those times comes before it */
#define STP16_LIT		BIT(0)
#define STP16_LE		BIT(1)
#define STP16_SENSE		BIT(2)
#define STP16_WARM_UP		BIT(3)

static const u8 stp16_enter[] = { 0, STP16_LIT, 0, STP16_LE, 0 };
static const u8 stp16_resume[] = { 0, STP16_LIT, 0, 0, 0 };

/* The last clock is the one that fetches the result. A result may not wait long for it. */
static const u8 stp16_sense[] = { STP16_LIT, STP16_LIT, STP16_LIT | STP16_SENSE, 0 };
static const u8 stp16_warm_up[] = { STP16_LIT, STP16_LIT, STP16_LIT | STP16_WARM_UP, 0 };

static int stp16_give_clock(struct stp16_wire *wire, struct gpio_desc *clk, u8 pins)
{
	bool lights = (pins & STP16_LIT) && !wire->lit;
	int ret, lowered;

	ret = stp16_wire_light(wire, pins & STP16_LIT);
	if (ret)
		return ret;

	if (lights)
		ndelay(STP16_MIN_PULSE_NS - 2 * STP16_EDGE_NS);
	if (pins & STP16_SENSE)
		stp16_delay_at_least(STP16_SENSE_NS);
	if (pins & STP16_WARM_UP)
		stp16_delay_at_least(STP16_WARM_UP_NS);
	if (!(pins & STP16_LE))
		return stp16_pin_strobe(clk);

	ret = stp16_pin_set(wire->le, 1);
	if (!ret)
		ret = stp16_pin_strobe(clk);
	lowered = stp16_pin_set(wire->le, 0);

	return ret ?: lowered;
}

/* It ends dark, even if it fails. */
static int stp16_give_clocks(struct stp16_wire *wire, struct gpio_desc *clk, const u8 *sequence,
			     size_t count)
{
	int ret = 0, blanked;

	for (size_t i = 0; i < count && !ret; i++)
		ret = stp16_give_clock(wire, clk, sequence[i]);
	if (ret)
		ndelay(STP16_MIN_PULSE_NS);
	blanked = stp16_wire_light(wire, false);

	return ret ?: blanked;
}

/* Borrows CLK for a sequence, which nothing interrupts unless a pin sleeps. */
static int stp16_run_sequence(struct stp16_wire *wire, const u8 *sequence, size_t count)
{
	const struct stp16_bus_ops *ops = wire->bus->ops;
	struct gpio_desc *clk;
	int ret, returned;

	clk = ops->get_clock(wire->bus);
	if (IS_ERR(clk))
		return PTR_ERR(clk);

	stp16_wire_forget(wire);
	stp16_wire_settle(wire, 0);
	if (gpiod_cansleep(clk) || gpiod_cansleep(wire->le) || gpiod_cansleep(wire->oe)) {
		ret = stp16_give_clocks(wire, clk, sequence, count);
	} else {
		guard(stp16_irqsave)();

		ret = stp16_give_clocks(wire, clk, sequence, count);
	}

	returned = ops->put_clock ? ops->put_clock(wire->bus, clk) : 0;

	return ret ?: returned;
}

static int stp16_resume_and_clear(struct stp16_wire *wire)
{
	int ret = stp16_run_sequence(wire, stp16_resume, ARRAY_SIZE(stp16_resume));

	if (ret)
		return ret;

	return stp16_wire_load(wire, NULL, STP16_NO_ROW);
}

/* The sequence needs /OE, which a PWM may have for good and GPIO lines may hold asserted. */
static int stp16_leave_mode(struct stp16_wire *wire)
{
	return wire->oe && stp16_wire_has_gate(wire) ? stp16_resume_and_clear(wire) : 0;
}

/* Has each reset of the wire take the chips out of detection too, if the pins allow that. */
void stp16_faults_teach_wire(struct stp16_chain *chain)
{
	struct stp16_wire *wire = &chain->wire;

	if (chain->chip->detects && wire->le && !wire->bus->no_clock)
		wire->leave_mode = stp16_leave_mode;
}

static int stp16_enter_and_sense(struct stp16_chain *chain, const struct stp16_pass *pass,
				 bool counts)
{
	struct stp16_wire *wire = &chain->wire;
	int ret;

	/* This lights the latch, so it comes before the change of row. */
	ret = stp16_run_sequence(wire, stp16_enter, ARRAY_SIZE(stp16_enter));
	if (ret)
		return ret;

	ret = stp16_wire_select_row(wire, pass->row);
	if (ret)
		return ret;

	ret = stp16_wire_load(wire, pass->pattern, pass->row);
	if (ret)
		return ret;

	/*
	 * Zeros follow the pattern into the register. Otherwise a chip that
	 * missed the entry would hand the pattern back, which reads as healthy.
	 */
	ret = counts ? stp16_wire_shift(wire, NULL, STP16_NO_ROW) : 0;
	if (ret)
		return ret;

	stp16_delay_at_least(STP16_WAKE_NS);

	return stp16_run_sequence(wire, counts ? stp16_sense : stp16_warm_up,
				  ARRAY_SIZE(stp16_sense) - !pass->fetch);
}

static int stp16_run_pass(struct stp16_chain *chain, const struct stp16_pass *pass)
{
	struct stp16_wire *wire = &chain->wire;
	int ret;

	/* A faint picture may load nothing between two passes, and entering shows the latch. */
	ret = wire->latched.known ? 0 : stp16_wire_load(wire, NULL, STP16_NO_ROW);
	if (ret)
		return ret;

	if (pass->twice) {
		ret = stp16_enter_and_sense(chain, pass, false);
		if (ret)
			return ret;

		ret = stp16_resume_and_clear(wire);
		if (ret)
			return ret;
	}

	ret = stp16_enter_and_sense(chain, pass, true);
	if (ret)
		return ret;

	ret = stp16_wire_exchange(wire, pass->tx, pass->rx, pass->len);
	if (ret)
		return ret;

	return stp16_run_sequence(wire, stp16_resume, ARRAY_SIZE(stp16_resume));
}

/**
 * stp16_modes_test() - have the chips test some outputs
 * @chain: a dark chain, whose worker has lent the wire
 * @pass: what to test
 *
 * It ends with the light off and garbage in the latch.
 *
 * Return: 0, or the error of the bus or a pin; the chips then need a reset.
 */
int stp16_modes_test(struct stp16_chain *chain, const struct stp16_pass *pass)
{
	int ret;

	ret = stp16_wire_hold(&chain->wire);
	if (ret)
		return ret;

	ret = stp16_run_pass(chain, pass);
	stp16_wire_release(&chain->wire);

	return ret;
}

/* Shifts bytes through the chain and back, without latching them. */
int stp16_modes_echo(struct stp16_wire *wire, const u8 *tx, u8 *rx, size_t len)
{
	int ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	ret = stp16_wire_exchange(wire, tx, rx, len);
	stp16_wire_release(wire);

	return ret;
}
