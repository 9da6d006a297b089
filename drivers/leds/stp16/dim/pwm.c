// SPDX-License-Identifier: GPL-2.0
/*
 * A hardware PWM on /OE, which dims all outputs together at no cost. It may share
 * the pad with oe-gpios, through two pin states. Everything here may sleep.
 */

#include <kunit/visibility.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/pinctrl/consumer.h>
#include <linux/property.h>
#include <linux/pwm.h>
#include <linux/ratelimit.h>

#include "../wire.h"
#include "pins.h"

/* The tick of a Raspberry Pi's PWM. It is over 1 % of a pulse shorter than a hundred of them. */
#define STP16_PWM_TICK_NS	20

/*
 * In a shorter period, a pulse that the chips take is more than one level. A longer
 * one must be waited for whenever the pad changes hands, and that gap is seen.
 */
#define STP16_PWM_MIN_PERIOD_NS	(20ULL * NSEC_PER_USEC)
#define STP16_PWM_MAX_PERIOD_NS	(100ULL * NSEC_PER_USEC)

/**
 * struct stp16_pwm - the PWM
 * @dev: the chain's device
 * @wire: has /OE while that is a GPIO
 * @pwm: the channel
 * @pinctrl: the chain's pins, or NULL if the pad is always the PWM's
 * @pwm_state: their state in which the PWM has the pad
 * @gpio_state: their state in which it has not
 * @min_pulse_ns: the shortest pulse that the chips take
 * @usual_ns: the period, unless a duty needs another
 * @shares_pad: the pad can be a GPIO too
 * @has_pad: the PWM drives the pad at present
 * @duty: what was last set
 * @period_ns: the period that was set with it
 * @known: the hardware has that setting; not so at first, or after an error
 * @failure: something has failed since the PWM last lit the chain
 * @limit: limits the messages of a PWM that fails on and off
 */
struct stp16_pwm {
	struct device *dev;
	struct stp16_wire *wire;
	struct pwm_device *pwm;
	struct pinctrl *pinctrl;
	struct pinctrl_state *pwm_state;
	struct pinctrl_state *gpio_state;
	u32 min_pulse_ns;
	u64 usual_ns;
	bool shares_pad;

	bool has_pad;
	u32 duty;
	u64 period_ns;
	bool known;
	bool failure;
	struct ratelimit_state limit;
};

/**
 * stp16_pwm_calc() - find the waveform for a duty. Pure.
 * @duty: the duty
 * @min_pulse_ns: the shortest pulse that the chips take
 * @period_ns: the period that is asked for, and then the one to set
 * @lit_ns: the time in it to be lit
 *
 * The period is lengthened to keep a pulse as long as the chips need, but not until
 * it flickers. For a short pulse it is shortened a little, so that the pulse is a
 * whole number of ticks.
 */
void stp16_pwm_calc(u32 duty, u32 min_pulse_ns, u64 *period_ns, u64 *lit_ns)
{
	u32 least = roundup(min_pulse_ns, STP16_PWM_TICK_NS);
	u64 lit = DIV_ROUND_CLOSEST_ULL(*period_ns * duty, STP16_FINE_FULL);
	u64 dark = *period_ns - lit;

	if (!duty || duty == STP16_FINE_FULL) {
		/* There is no pulse. */
	} else if (lit < 100 * STP16_PWM_TICK_NS) {
		lit = max(rounddown((u32)lit, STP16_PWM_TICK_NS), least);
		*period_ns = min_t(u64, DIV_ROUND_CLOSEST_ULL(lit * STP16_FINE_FULL, duty),
				   STP16_MAX_DARK_NS);
	} else if (dark < least) {
		*period_ns = lit + (2 * dark < least ? 0 : least);
	}

	*lit_ns = lit;
}
EXPORT_SYMBOL_IF_KUNIT(stp16_pwm_calc);

/* The caller retries for as long as it takes, so a lasting failure is logged once. */
static int stp16_pwm_failed(struct stp16_pwm *pwm, const char *what, int error)
{
	if (!pwm->failure && __ratelimit(&pwm->limit))
		dev_err(pwm->dev, "pwms: cannot %s: %pe\n", what, ERR_PTR(error));
	pwm->failure = true;

	return error;
}

/* Darkness is duty 0, since the level of a disabled channel is not defined. */
static int stp16_pwm_apply(struct stp16_pwm *pwm, u32 duty, u32 longer_ns)
{
	struct pwm_state state;
	int ret;

	pwm_init_state(pwm->pwm, &state);
	state.period = pwm->usual_ns + longer_ns;
	stp16_pwm_calc(duty, pwm->min_pulse_ns, &state.period, &state.duty_cycle);
	state.enabled = true;

	ret = pwm_apply_might_sleep(pwm->pwm, &state);
	pwm->known = !ret;
	if (ret) {
		/* The setting may have been taken all the same. */
		pwm->period_ns = max(pwm->period_ns, state.period);
		return stp16_pwm_failed(pwm, "set the PWM on /OE", ret);
	}

	pwm->duty = duty;
	pwm->period_ns = state.period;
	if (duty)
		pwm->failure = false;

	return 0;
}

static int stp16_pwm_set(struct stp16_pwm *pwm, u32 duty)
{
	int ret;

	/*
	 * The PWM core skips a state that equals the last one, even if a request or an
	 * error has changed the channel since. So set a different state first.
	 */
	if (!pwm->known) {
		ret = stp16_pwm_apply(pwm, 0, STP16_PWM_TICK_NS);
		if (ret)
			return ret;
	}

	return stp16_pwm_apply(pwm, duty, 0);
}

static int stp16_pwm_set_and_wait(struct stp16_pwm *pwm, u32 duty)
{
	u64 period_ns = pwm->period_ns;
	int ret;

	ret = stp16_pwm_set(pwm, duty);
	if (ret)
		return ret;

	/* Some PWMs finish their period first. */
	fsleep(DIV_ROUND_UP_ULL(period_ns, NSEC_PER_USEC));

	return 0;
}

bool stp16_pwm_has_pad(const struct stp16_pwm *pwm)
{
	return pwm->has_pad;
}

bool stp16_pwm_shares_pad(const struct stp16_pwm *pwm)
{
	return pwm->shares_pad;
}

bool stp16_pwm_is_asserted(const struct stp16_pwm *pwm)
{
	return pwm->known && pwm->duty == STP16_FINE_FULL;
}

/* Makes sure that the PWM gives the chain no more light than @duty. */
int stp16_pwm_lower(struct stp16_pwm *pwm, u32 duty)
{
	if (!pwm->has_pad || (pwm->known && pwm->duty <= duty))
		return 0;

	return stp16_pwm_set_and_wait(pwm, duty);
}

/* Takes the pad of a blanked chain. The PWM is dark meanwhile, so that no pulse is cut. */
static int stp16_pwm_take_pad(struct stp16_pwm *pwm)
{
	int ret;

	ret = pwm->known && !pwm->duty ? 0 : stp16_pwm_set_and_wait(pwm, 0);
	if (ret)
		return ret;

	stp16_wire_put_oe(pwm->wire);
	ret = pwm->pinctrl ? pinctrl_select_state(pwm->pinctrl, pwm->pwm_state) : 0;
	if (ret)
		return stp16_pwm_failed(pwm, "give /OE's pad to the PWM", ret);

	pwm->has_pad = true;

	return 0;
}

static int stp16_pwm_release_pad(struct stp16_pwm *pwm)
{
	int ret = pinctrl_select_state(pwm->pinctrl, pwm->gpio_state);

	if (ret)
		return stp16_pwm_failed(pwm, "take /OE's pad from the PWM", ret);

	pwm->has_pad = false;

	return 0;
}

/* Lights the chain with @duty. Planes may follow full light, so that holds when this returns. */
int stp16_pwm_light(struct stp16_pwm *pwm, u32 duty)
{
	int ret;

	ret = pwm->has_pad ? 0 : stp16_pwm_take_pad(pwm);
	if (ret || (pwm->known && pwm->duty == duty))
		return ret;

	return duty == STP16_FINE_FULL ? stp16_pwm_set_and_wait(pwm, duty) :
					 stp16_pwm_set(pwm, duty);
}

/* Ends the PWM's light, and gives the pad back to the wire if it can be a GPIO. */
int stp16_pwm_yield(struct stp16_pwm *pwm)
{
	int ret;

	if (pwm->wire->oe)
		return 0;

	/* This lets the last pulse end whole. Should it fail, the pad's pull-up still blanks. */
	ret = stp16_pwm_lower(pwm, 0);
	if (!pwm->shares_pad)
		return ret;

	ret = stp16_pwm_release_pad(pwm);
	if (ret)
		return ret;

	return stp16_wire_get_oe(pwm->wire);
}

/*
 * Some controllers refuse to suspend while a channel is enabled. The chain must be dark,
 * and hold zeros: a pad that has no other pin state is left at the disabled level.
 */
int stp16_pwm_disable(struct stp16_pwm *pwm)
{
	struct pwm_state state;
	int ret;

	ret = pwm->pinctrl && !IS_ERR(pwm->gpio_state) ? stp16_pwm_release_pad(pwm) : 0;
	if (ret)
		return ret;

	pwm_get_state(pwm->pwm, &state);
	state.enabled = false;
	pwm->known = false;

	ret = pwm_apply_might_sleep(pwm->pwm, &state);
	if (ret)
		return stp16_pwm_failed(pwm, "disable the PWM on /OE", ret);

	return 0;
}

static int stp16_pwm_find_states(struct stp16_pwm *pwm)
{
	struct pinctrl *pinctrl = devm_pinctrl_get(pwm->dev);

	if (IS_ERR(pinctrl) && pinctrl != ERR_PTR(-ENODEV))
		return dev_err_probe(pwm->dev, PTR_ERR(pinctrl), "pwms: cannot get /OE's pad\n");

	if (!IS_ERR_OR_NULL(pinctrl)) {
		pwm->pwm_state = pinctrl_lookup_state(pinctrl, "pwm");
		pwm->gpio_state = pinctrl_lookup_state(pinctrl, "gpio");
		if (!IS_ERR(pwm->pwm_state))
			pwm->pinctrl = pinctrl;
	}

	if (pwm->shares_pad && (!pwm->pinctrl || IS_ERR(pwm->gpio_state)))
		return dev_err_probe(pwm->dev, -EINVAL,
				     "pwms with oe-gpios needs pinctrl-names \"pwm\" and \"gpio\"\n");

	return 0;
}

/* Says which PWM could not be had, and why. Returns the error for probe. */
static int stp16_pwm_refused(struct device *dev, int error)
{
	struct fwnode_reference_args args;
	const char *reason;

	if (fwnode_property_get_reference_args(dev_fwnode(dev), "pwms", "#pwm-cells", 0, 0, &args))
		return dev_err_probe(dev, error, "cannot get pwms: it names no PWM controller\n");

	if (!fwnode_device_is_available(args.fwnode)) {
		/* The PWM core would have probe wait for it, in silence and for ever. */
		error = -ENODEV;
		reason = "its controller is disabled";
	} else if (error == -EPROBE_DEFER) {
		reason = "its controller has no driver yet";
	} else {
		reason = error == -EBUSY ? "something else has it" : "its controller refuses";
	}

	dev_err_probe(dev, error, "cannot get pwms, channel %llu of %pfwP: %s\n",
		      args.nargs ? args.args[0] : 0, args.fwnode, reason);
	fwnode_handle_put(args.fwnode);

	return error;
}

/**
 * stp16_pwm_get() - take the chain's PWM, and set it to darkness
 * @wire: the chain's wire, which keeps the pad for now if it has it
 * @min_pulse_ns: the shortest pulse that the chips take
 *
 * Return: the PWM, or an error pointer.
 */
struct stp16_pwm *stp16_pwm_get(struct stp16_wire *wire, u32 min_pulse_ns)
{
	struct device *dev = wire->dev;
	struct stp16_pwm *pwm;
	struct pwm_args args;
	int ret;

	pwm = devm_kzalloc(dev, sizeof(*pwm), GFP_KERNEL);
	if (!pwm)
		return ERR_PTR(-ENOMEM);

	pwm->dev = dev;
	pwm->wire = wire;
	pwm->min_pulse_ns = min_pulse_ns;
	pwm->shares_pad = wire->oe;
	ratelimit_state_init(&pwm->limit, 60 * HZ, 3);

	/* Before the pin states, so that on unbind it gives the pad up before it is freed. */
	pwm->pwm = devm_pwm_get(dev, NULL);
	if (IS_ERR(pwm->pwm))
		return ERR_PTR(stp16_pwm_refused(dev, PTR_ERR(pwm->pwm)));

	pwm_get_args(pwm->pwm, &args);
	pwm->usual_ns = clamp(args.period, STP16_PWM_MIN_PERIOD_NS, STP16_PWM_MAX_PERIOD_NS);
	if (pwm->usual_ns != args.period)
		dev_warn(dev, "pwms: the period is %llu ns, should be %llu to %llu; using %llu\n",
			 args.period, STP16_PWM_MIN_PERIOD_NS, STP16_PWM_MAX_PERIOD_NS,
			 pwm->usual_ns);

	ret = stp16_pwm_find_states(pwm);
	if (ret)
		return ERR_PTR(ret);

	/* What the channel's last user has set may hold until the end of a period. */
	pwm->period_ns = pwm->usual_ns;
	ret = pwm->shares_pad ? stp16_pwm_set_and_wait(pwm, 0) : stp16_pwm_take_pad(pwm);

	return ret ? ERR_PTR(ret) : pwm;
}
