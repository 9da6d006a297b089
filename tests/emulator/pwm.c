// SPDX-License-Identifier: GPL-2.0
/* The board's PWM controller, which behaves like a Raspberry Pi 4's or a Pi 5's. */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/mod_devicetable.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/pwm.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"
#include "pads.h"

#define EMU_PWM_TICK_NS		20
#define EMU_PWM_MIN_TICKS	2

/* By the third falling edge, the meters have seen a whole pulse and a whole gap. */
#define EMU_PWM_PLAYED_FALLS	3

static const int emu_pwm_pins[] = { 12, 13, 18, 19 };

struct emu_wave {
	u64 period_ns;
	u64 duty_ns;
};

/**
 * struct emu_channel - one output of the controller
 * @engine: plays its edges
 * @pins: a mask of the pads that can have it
 * @enabled: it is counting
 * @parked: it has been freed on a Pi 5, which cuts the counter off from the pads
 * @inverted: it is low during the duty
 * @wave: what the present period has
 * @wanted: what the next one will
 * @start: when the present period began, or an earlier one like it
 * @active: it is within the duty
 */
struct emu_channel {
	struct emu_engine engine;
	u64 pins;
	bool enabled;
	bool parked;
	bool inverted;
	struct emu_wave wave;
	struct emu_wave wanted;
	u64 start;
	bool active;
};

static struct emu_pwm {
	/* Knobs */
	int pi;
	int disabled_level;
	int extra_tick;
	int refuses_suspend;

	bool is_pi5;
	u64 settings;
	struct emu_channel channels[ARRAY_SIZE(emu_pwm_pins)];
} emu_pwm;

static bool emu_has_edges(const struct emu_wave *wave)
{
	return wave->duty_ns && wave->duty_ns < wave->period_ns;
}

static u64 emu_low_ns(const struct emu_channel *ch, const struct emu_wave *wave)
{
	return ch->inverted ? wave->duty_ns : wave->period_ns - wave->duty_ns;
}

static bool emu_drives(const struct emu_channel *ch)
{
	return ch->enabled && !ch->parked;
}

static bool emu_channel_level(const struct emu_channel *ch)
{
	return emu_drives(ch) ? ch->active != ch->inverted : emu_pwm.disabled_level;
}

static void emu_channel_output(const struct emu_channel *ch, u64 now)
{
	bool goes_low = emu_drives(ch) ? emu_low_ns(ch, &ch->wanted) : !emu_pwm.disabled_level;
	int i;

	for (i = 0; i < ARRAY_SIZE(emu_pwm_pins); i++)
		if (emu_pins_include(ch->pins, emu_pwm_pins[i]))
			emu_pad_set_pwm(emu_pwm_pins[i], emu_channel_level(ch), goes_low, now);
}

static void emu_channel_step(struct emu_channel *ch, u64 now)
{
	if (ch->active && now < ch->start + ch->wave.period_ns) {
		ch->active = false;
		ch->engine.next = ch->start + ch->wave.period_ns;
	} else {
		ch->wave = ch->wanted;
		ch->start = now;
		ch->active = ch->wave.duty_ns;
		ch->engine.next = emu_has_edges(&ch->wave) ? now + ch->wave.duty_ns : EMU_NEVER;
	}
	emu_channel_output(ch, now);
}

/* Passes over the whole periods from a falling edge at @now up to @until, if the chips allow. */
static void emu_channel_skip(struct emu_channel *ch, u64 now, u64 until)
{
	struct emu_pulses pulses = {
		.pins = emu_drives(ch) ? ch->pins : 0,
		.start = now,
		.count = div64_u64(until - now, ch->wave.period_ns),
		.period_ns = ch->wave.period_ns,
		.low_ns = emu_low_ns(ch, &ch->wave),
	};

	if (!pulses.count || !emu_pads_skip(&pulses))
		return;

	ch->start += pulses.count * pulses.period_ns;
	ch->engine.next += pulses.count * pulses.period_ns;
}

static void emu_channel_run(struct emu_engine *engine, u64 until)
{
	struct emu_channel *ch = container_of(engine, struct emu_channel, engine);
	unsigned int falls = 0;
	u64 now;

	while (engine->next <= until) {
		now = engine->next;
		emu_channel_step(ch, now);
		if (ch->active == ch->inverted && ++falls > EMU_PWM_PLAYED_FALLS)
			emu_channel_skip(ch, now, until);
	}
}

/* Enable and polarity act at once; period and duty at the end of the period. */
static void emu_channel_set(struct emu_channel *ch, const struct emu_wave *wave, bool enabled,
			    bool inverted, u64 now)
{
	bool starts = enabled && !ch->enabled;
	u64 periods;

	ch->wanted = *wave;
	ch->enabled = enabled;
	ch->inverted = inverted;

	if (!enabled) {
		ch->active = false;
		ch->engine.next = EMU_NEVER;
	} else if (starts) {
		emu_channel_step(ch, now);
	} else if (ch->engine.next == EMU_NEVER) {
		periods = div64_u64(now - ch->start, ch->wave.period_ns) + 1;
		ch->engine.next = ch->start + periods * ch->wave.period_ns;
	}
	emu_channel_output(ch, now);
}

static int emu_pwm_apply(struct pwm_chip *chip, struct pwm_device *pwm,
			 const struct pwm_state *state)
{
	u64 ticks = DIV_ROUND_CLOSEST_ULL(state->period, EMU_PWM_TICK_NS);
	struct emu_wave wave = {
		.period_ns = (ticks + emu_pwm.extra_tick) * EMU_PWM_TICK_NS,
		.duty_ns = DIV_ROUND_CLOSEST_ULL(state->duty_cycle, EMU_PWM_TICK_NS) *
			   EMU_PWM_TICK_NS,
	};
	enum emu_outcome outcome;

	might_sleep_if(!chip->atomic);
	if (ticks < EMU_PWM_MIN_TICKS || ticks > U32_MAX)
		return -EINVAL;

	emu_cost_use_board();
	emu_spend(emu_costs.pwm_ns);

	guard(emu)();
	emu_pwm.settings++;
	outcome = emu_try(EMU_BUS_PWM);
	if (outcome != EMU_FAILS_EARLY)
		emu_channel_set(&emu_pwm.channels[pwm->hwpwm], &wave, state->enabled,
				state->polarity == PWM_POLARITY_INVERSED, emu_now());

	return outcome == EMU_WORKS ? 0 : -ECOMM;
}

/* There is no get_state(), so the PWM core does not learn that the inversion is gone. */
static int emu_pwm_request(struct pwm_chip *chip, struct pwm_device *pwm)
{
	struct emu_channel *ch = &emu_pwm.channels[pwm->hwpwm];

	guard(emu)();
	if (emu_pwm.is_pi5) {
		ch->parked = false;
		ch->inverted = false;
		emu_channel_output(ch, emu_now());
	}

	return 0;
}

static void emu_pwm_free(struct pwm_chip *chip, struct pwm_device *pwm)
{
	struct emu_channel *ch = &emu_pwm.channels[pwm->hwpwm];

	guard(emu)();
	ch->parked = emu_pwm.is_pi5;
	emu_channel_output(ch, emu_now());
}

static const struct pwm_ops emu_pwm_ops = {
	.request = emu_pwm_request,
	.free = emu_pwm_free,
	.apply = emu_pwm_apply,
};

static unsigned int emu_pwm_channels(void)
{
	return emu_pwm.is_pi5 ? 4 : 2;
}

static void emu_pwm_reset(void *unused)
{
	static const struct emu_wave none;
	struct emu_channel *ch;
	int i;

	guard(emu)();

	emu_pwm.is_pi5 = emu_pwm.pi == 5;
	for (i = 0; i < ARRAY_SIZE(emu_pwm_pins); i++) {
		emu_pwm.channels[i].pins = 0;
		emu_pwm.channels[i % emu_pwm_channels()].pins |= BIT_ULL(emu_pwm_pins[i]);
	}

	for (ch = emu_pwm.channels; ch < &emu_pwm.channels[ARRAY_SIZE(emu_pwm_pins)]; ch++) {
		ch->parked = false;
		emu_channel_set(ch, &none, false, false, emu_now());
	}
}

static int emu_pwm_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct pwm_chip *chip;
	int ret;

	emu_pwm_reset(NULL);
	ret = devm_add_action_or_reset(dev, emu_pwm_reset, NULL);
	if (ret)
		return ret;

	chip = devm_pwmchip_alloc(dev, emu_pwm_channels(), 0);
	if (IS_ERR(chip))
		return PTR_ERR(chip);

	chip->ops = &emu_pwm_ops;
	chip->atomic = !emu_pwm.is_pi5;

	return devm_pwmchip_add(dev, chip);
}

/* With the knob, it does as pwm-stm32 and pwm-imx-tpm do. */
static int emu_pwm_suspend(struct device *dev)
{
	guard(emu)();

	for (unsigned int i = 0; i < emu_pwm_channels(); i++)
		if (emu_pwm.refuses_suspend && emu_pwm.channels[i].enabled)
			return -EBUSY;

	return 0;
}

static const struct dev_pm_ops emu_pwm_pm_ops = {
	.suspend = emu_pwm_suspend,
};

static const struct of_device_id emu_pwm_match[] = {
	{ .compatible = "emulated-pwm" },
	{ }
};

struct platform_driver emu_pwm_driver = {
	.driver = {
		.name = "emulated-pwm",
		.of_match_table = emu_pwm_match,
		.pm = &emu_pwm_pm_ops,
	},
	.probe = emu_pwm_probe,
};

static void emu_pwm_show(void *state, struct seq_file *m)
{
	struct emu_channel *ch;
	unsigned int i;

	seq_printf(m, "settings %llu\n", emu_pwm.settings);
	for (i = 0; i < emu_pwm_channels(); i++) {
		ch = &emu_pwm.channels[i];
		seq_printf(m, "channel%u %d %d %llu %llu\n", i, emu_drives(ch), ch->inverted,
			   ch->wanted.period_ns, ch->wanted.duty_ns);
	}
}

void emu_pwm_init(void)
{
	static const struct emu_knob knobs[] = {
		EMU_KNOB(struct emu_pwm, pi, 5, 4, 5),
		EMU_KNOB(struct emu_pwm, disabled_level, 0, 0, 1),
		EMU_KNOB(struct emu_pwm, extra_tick, 0, 0, 1),
		EMU_KNOB(struct emu_pwm, refuses_suspend, 0, 0, 1),
		{ }
	};
	static struct emu_part part = {
		.file = "pwm",
		.state = &emu_pwm,
		.knobs = knobs,
		.show = emu_pwm_show,
	};
	int i;

	for (i = 0; i < ARRAY_SIZE(emu_pwm_pins); i++) {
		emu_pwm.channels[i].engine.run = emu_channel_run;
		emu_engine_add(&emu_pwm.channels[i].engine);
	}
	emu_control_add(&part);
	emu_pwm_reset(NULL);
}
