/* SPDX-License-Identifier: GPL-2.0 */
/* What dimming adds to the wire: a gate that closes on time, and a PWM on /OE. */
#ifndef _LEDS_STP16_PINS_H
#define _LEDS_STP16_PINS_H

#include <linux/ktime.h>
#include <linux/types.h>

#include "planes.h"

struct stp16_chain;
struct stp16_oe;
struct stp16_pwm;
struct stp16_stopwatch;
struct stp16_wire;

/**
 * struct stp16_pins - a chain's pins; constant after probe
 * @wire: the wire
 * @watch: times the loads
 * @chip_len: bytes of a pattern for each chip
 * @shifts_ahead: no pin sleeps and no other device has the clock, so a pattern can be
 *	shifted in at any time before its step
 * @oe: times the gate
 * @pwm: the PWM on /OE, or NULL
 * @wiring: what all these allow
 */
struct stp16_pins {
	struct stp16_wire *wire;
	struct stp16_stopwatch *watch;
	size_t chip_len;
	bool shifts_ahead;
	struct stp16_oe *oe;
	struct stp16_pwm *pwm;
	struct stp16_wiring wiring;
};

/* pins.c */
int stp16_pins_init(struct stp16_pins *pins, struct stp16_chain *chain);
int stp16_pins_blank(struct stp16_pins *pins);
int stp16_pins_ready_for_steps(struct stp16_pins *pins);
bool stp16_pins_must_shift(const struct stp16_pins *pins, const struct stp16_step *step);
int stp16_pins_shift_ahead(struct stp16_pins *pins, const struct stp16_step *step, s64 *load_ns);
ktime_t stp16_pins_step_due(const struct stp16_pins *pins, const struct stp16_step *step,
			    s64 load_ns);
s64 stp16_pins_step_ns(const struct stp16_pins *pins, const struct stp16_step *step);
int stp16_pins_show_step(struct stp16_pins *pins, const struct stp16_step *step,
			 struct stp16_outcome *outcome);
int stp16_pins_load(struct stp16_pins *pins, const u8 *pattern, s64 *load_ns);
int stp16_pins_show_steady(struct stp16_pins *pins, const u8 *pattern, u32 duty, s64 *load_ns);
int stp16_pins_park(struct stp16_pins *pins, const u8 *pattern);
const char *stp16_pins_name_oe(const struct stp16_pins *pins);

/* oe.c; these work in any context if the gate does not sleep */
struct stp16_oe *stp16_oe_create(struct stp16_wire *wire, u32 min_pulse_ns,
				 struct stp16_wiring *wiring);
void stp16_oe_unguard(struct stp16_oe *oe);
int stp16_oe_blank(struct stp16_oe *oe);
void stp16_oe_blank_at(struct stp16_oe *oe, ktime_t when);
int stp16_oe_show(struct stp16_oe *oe, const struct stp16_step *step, bool goes_on,
		  struct stp16_outcome *outcome);
ktime_t stp16_oe_dark_since(const struct stp16_oe *oe);
s64 stp16_oe_edge_ns(const struct stp16_oe *oe);
unsigned long stp16_oe_planes_cut(const struct stp16_oe *oe);
s64 stp16_oe_take_cpu_ns(struct stp16_oe *oe);
void stp16_oe_panic(struct stp16_oe *oe);

/* pwm.c; a duty is out of STP16_FINE_FULL */
void stp16_pwm_calc(u32 duty, u32 min_pulse_ns, u64 *period_ns, u64 *lit_ns);
struct stp16_pwm *stp16_pwm_get(struct stp16_wire *wire, u32 min_pulse_ns);
bool stp16_pwm_has_pad(const struct stp16_pwm *pwm);
bool stp16_pwm_shares_pad(const struct stp16_pwm *pwm);
bool stp16_pwm_is_asserted(const struct stp16_pwm *pwm);
int stp16_pwm_lower(struct stp16_pwm *pwm, u32 duty);
int stp16_pwm_light(struct stp16_pwm *pwm, u32 duty);
int stp16_pwm_yield(struct stp16_pwm *pwm);
int stp16_pwm_disable(struct stp16_pwm *pwm);

#endif
