/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _STVM100_CIRCUIT_H
#define _STVM100_CIRCUIT_H

#include <linux/types.h>

#define STVM100_MAX_CODE	127

/**
 * struct stvm100_circuit - VCOM as a straight line over the codes
 * @first_pv: VCOM at code 0, in picovolts
 * @step_pv: what each code adds to it; 0 if the circuit is not known
 */
struct stvm100_circuit {
	s64 first_pv;
	s64 step_pv;
};

int stvm100_circuit_from_divider(struct stvm100_circuit *circuit, int avdd_uv, u32 rset, u32 r1,
				 u32 r2);
int stvm100_circuit_from_ends(struct stvm100_circuit *circuit, s32 first_uv, s32 last_uv);

s64 stvm100_circuit_microvolt(const struct stvm100_circuit *circuit, int code);
void stvm100_circuit_scale(const struct stvm100_circuit *circuit, int *whole, int *nano);
void stvm100_circuit_offset(const struct stvm100_circuit *circuit, int *whole, int *nano);

#endif
