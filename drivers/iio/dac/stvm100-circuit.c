// SPDX-License-Identifier: GPL-2.0
/*
 * The voltage that an STVM100's code gives. Arithmetic only: no I/O and no locks.
 *
 *	AVDD --[ R1 ]--+--[ R2 ]-- GND
 *	               |
 *	               +-- VCOM
 *	               |
 *	              OUT, which sinks (code + 1) / 128 * AVDD / (20 * RSET)
 */

#include <kunit/visibility.h>
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/units.h>

#include "stvm100-circuit.h"

#define STVM100_DIVISOR		(128 * 20)

static int stvm100_circuit_set(struct stvm100_circuit *circuit, s64 first_pv, s64 step_pv)
{
	/* IIO's offset counts steps, in an int. */
	if (!step_pv || div64_u64(abs(first_pv), abs(step_pv)) >= INT_MAX)
		return -EDOM;

	circuit->first_pv = first_pv;
	circuit->step_pv = step_pv;

	return 0;
}

/**
 * stvm100_circuit_from_divider() - describe the datasheet's circuit
 * @circuit: the result, which a failure leaves as it is
 * @avdd_uv: AVDD, above 0
 * @rset: the resistor from SET to ground, in ohms above 0 like the other two
 * @r1: from AVDD to OUT
 * @r2: from OUT to ground
 *
 * Return: 0, -ERANGE if code 0 already pulls VCOM to ground, or -EDOM if the codes
 * move it too little to express.
 */
int stvm100_circuit_from_divider(struct stvm100_circuit *circuit, int avdd_uv, u32 rset, u32 r1,
				 u32 r2)
{
	u64 divisor = (u64)STVM100_DIVISOR * rset;
	s64 midpoint, step;

	/* This also keeps the step below the midpoint, and so within 64 bits. */
	if (r1 >= divisor)
		return -ERANGE;

	midpoint = mul_u64_u64_div_u64((u64)avdd_uv * MICRO, r2, (u64)r1 + r2);
	step = mul_u64_u64_div_u64(midpoint, r1, divisor);

	return stvm100_circuit_set(circuit, midpoint - step, -step);
}
EXPORT_SYMBOL_IF_KUNIT(stvm100_circuit_from_divider);

/**
 * stvm100_circuit_from_ends() - describe any linear circuit
 * @circuit: the result, which a failure leaves as it is
 * @first_uv: VCOM at code 0
 * @last_uv: VCOM at the last code
 *
 * Return: 0, or -EDOM if the two are too close to express.
 */
int stvm100_circuit_from_ends(struct stvm100_circuit *circuit, s32 first_uv, s32 last_uv)
{
	s64 first = first_uv * (s64)MICRO;
	s64 last = last_uv * (s64)MICRO;

	return stvm100_circuit_set(circuit, first, div_s64(last - first, STVM100_MAX_CODE));
}
EXPORT_SYMBOL_IF_KUNIT(stvm100_circuit_from_ends);

s64 stvm100_circuit_microvolt(const struct stvm100_circuit *circuit, int code)
{
	return DIV_S64_ROUND_CLOSEST(circuit->first_pv + code * circuit->step_pv, MICRO);
}
EXPORT_SYMBOL_IF_KUNIT(stvm100_circuit_microvolt);

/* IIO_VAL_INT_PLUS_NANO has the sign on the first part that is not 0. */
static void stvm100_split_nano(s64 value, int *whole, int *nano)
{
	*whole = div_s64_rem(value, NANO, nano);
	if (*whole)
		*nano = abs(*nano);
}

/* In millivolts for each code */
void stvm100_circuit_scale(const struct stvm100_circuit *circuit, int *whole, int *nano)
{
	stvm100_split_nano(circuit->step_pv, whole, nano);
}
EXPORT_SYMBOL_IF_KUNIT(stvm100_circuit_scale);

/* In codes, so that VCOM is (code + offset) * scale */
void stvm100_circuit_offset(const struct stvm100_circuit *circuit, int *whole, int *nano)
{
	s64 offset = mul_u64_u64_div_u64(abs(circuit->first_pv), NANO, abs(circuit->step_pv));
	bool same_sign = (circuit->first_pv < 0) == (circuit->step_pv < 0);

	stvm100_split_nano(same_sign ? offset : -offset, whole, nano);
}
EXPORT_SYMBOL_IF_KUNIT(stvm100_circuit_offset);
