// SPDX-License-Identifier: GPL-2.0
/*
 * Chains of ST's STP16DPP05, STP08DP05 and similar LED sinks: the chips, and a
 * chain's life from probe to unbind.
 */

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/units.h>

#include "chain.h"
#include "dim/dim.h"
#include "engine.h"
#include "faults/faults.h"
#include "lamp.h"
#include "panic.h"
#include "rext.h"
#include "worker.h"

/* What CLK pulses of 20 ns allow; also the limit for chips whose timing is not known */
#define STP16_SAFE_HZ		(25 * HZ_PER_MHZ)
#define STP16_FAST_HZ		(30 * HZ_PER_MHZ)

#define STP16_CHIP(_name, ...)							\
	const struct stp16_chip _name##_chip = { .name = #_name, __VA_ARGS__ };	\
	EXPORT_SYMBOL_NS_GPL(_name##_chip, "LEDS_STP16")

STP16_CHIP(stp08cp05, .outputs = 8, .max_hz = STP16_SAFE_HZ, .min_pulse_ns = STP16_MIN_PULSE_NS);
STP16_CHIP(stp08dp05, .outputs = 8, .max_hz = STP16_SAFE_HZ, .min_pulse_ns = 200,
	   .detects = true, .rating = &stp08dp05_rating);
STP16_CHIP(stp16cp05, .outputs = 16, .max_hz = STP16_SAFE_HZ, .min_pulse_ns = STP16_MIN_PULSE_NS);
STP16_CHIP(stp16cpc05, .outputs = 16, .max_hz = STP16_SAFE_HZ, .min_pulse_ns = STP16_MIN_PULSE_NS);
STP16_CHIP(stp16cpc26, .outputs = 16, .max_hz = STP16_FAST_HZ, .min_pulse_ns = 150);
STP16_CHIP(stp16dp05, .outputs = 16, .max_hz = STP16_FAST_HZ, .min_pulse_ns = 100,
	   .detects = true, .rating = &stp16dp05_rating);
STP16_CHIP(stp16dpp05, .outputs = 16, .max_hz = STP16_FAST_HZ, .min_pulse_ns = 100,
	   .detects = true, .rating = &stp16dpp05_rating);

/* Takes LE and /OE and clears the chain, so that a later error leaves nothing lit. */
static int stp16_take_wire(struct stp16_chain *chain, struct stp16_bus *bus)
{
	struct stp16_wire *wire = &chain->wire;
	struct device *dev = chain->dev;
	int ret, bad_geometry;

	ret = stp16_wire_init(wire, dev, bus);
	if (ret)
		return ret;

	bad_geometry = stp16_read_geometry(chain);
	stp16_faults_teach_wire(chain);

	ret = stp16_wire_reset(wire);
	if (ret)
		return dev_err_probe(dev, ret, "cannot clear the chain over its bus%s\n",
				     device_property_present(dev, "clk-gpios") ?
				     " and clk-gpios" : "");

	return bad_geometry;
}

static int stp16_power_up(struct stp16_chain *chain, struct stp16_bus *bus)
{
	struct device *dev = chain->dev;
	int ret;

	/* A board that describes no regulators at all gets no dummy either. */
	ret = devm_regulator_get_enable(dev, "vdd");
	if (ret && ret != -ENODEV)
		return dev_err_probe(dev, ret, "cannot enable vdd-supply\n");

	ret = stp16_take_wire(chain, bus);
	if (ret)
		return ret;

	ret = stp16_read_name(dev, dev_fwnode(dev), "label", &chain->label);
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_LEDS_STP16_DIM) ? stp16_dim_init(chain) : stp16_onoff_init(chain);
	if (ret)
		return ret;

	ret = stp16_worker_init(chain);
	if (ret)
		return ret;

	/* This is no pin of the chips. It comes on only when they no longer hold garbage. */
	ret = devm_regulator_get_enable_optional(dev, "vled");
	if (ret && ret != -ENODEV)
		return dev_err_probe(dev, ret, "cannot enable vled-supply\n");

	return 0;
}

static int stp16_create_parts(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	int ret;

	chain->declared = devm_bitmap_zalloc(dev, chain->outputs, GFP_KERNEL);
	chain->keep_suspend = devm_bitmap_zalloc(dev, chain->outputs, GFP_KERNEL);
	chain->keep_shutdown = devm_bitmap_zalloc(dev, chain->outputs, GFP_KERNEL);
	if (!chain->declared || !chain->keep_suspend || !chain->keep_shutdown)
		return -ENOMEM;

	ret = stp16_read_currents(chain);
	if (ret)
		return ret;

	ret = stp16_levels_init(chain, stp16_worker_show);
	if (ret)
		return ret;

	ret = stp16_faults_init(chain);
	if (ret)
		return ret;

	ret = stp16_read_policy(chain);
	if (ret)
		return ret;

	ret = stp16_panic_init(chain);
	if (ret)
		return ret;

	ret = stp16_lamp_init(chain);
	if (ret)
		return ret;

	return stp16_leds_init(chain);
}

static int stp16_register(struct stp16_chain *chain)
{
	int ret;

	ret = stp16_add_children(chain);
	if (ret)
		return ret;

	ret = stp16_sysfs_add(chain);
	if (ret)
		return ret;

	if (IS_ENABLED(CONFIG_LEDS_STP16_DIM)) {
		ret = stp16_dim_add_files(chain);
		if (ret)
			return ret;

		ret = stp16_timing_add_file(chain);
		if (ret)
			return ret;
	}

	ret = stp16_faults_add_files(chain);
	if (ret)
		return ret;

	ret = stp16_panic_watch(chain);
	if (ret)
		return ret;

	return chain->wire.lines ? stp16_lines_register(chain) : 0;
}

static void stp16_start(struct stp16_chain *chain)
{
	stp16_worker_start(chain);
	stp16_faults_start(chain);
}

static void stp16_pause(struct stp16_chain *chain, const unsigned long *keep)
{
	stp16_faults_stop(chain);
	stp16_worker_pause(chain, keep);
}

static void stp16_halt(void *data)
{
	struct stp16_chain *chain = data;

	stp16_pause(chain, chain->keep_shutdown);
}

/**
 * stp16_probe() - set up a chain and its LEDs
 * @dev: its device, whose driver data the core takes
 * @chip: the kind of chip
 * @bus: the wire, which must last until @dev's managed resources are released
 *
 * The bus driver also sets &stp16_groups, &stp16_pm_ops and stp16_shutdown().
 *
 * Return: 0, or a negative error code.
 */
int stp16_probe(struct device *dev, const struct stp16_chip *chip, struct stp16_bus *bus)
{
	struct stp16_chain *chain;
	int ret;

	chain = devm_kzalloc(dev, sizeof(*chain), GFP_KERNEL);
	if (!chain)
		return -ENOMEM;

	chain->dev = dev;
	chain->chip = chip;
	chain->label = chip->name;
	dev_set_drvdata(dev, chain);

	ret = stp16_power_up(chain, bus);
	if (ret)
		return ret;

	ret = stp16_create_parts(chain);
	if (ret)
		return ret;

	ret = stp16_register(chain);
	if (ret)
		return ret;

	/* Unbind halts first, before unregistering takes the light off retained LEDs. */
	ret = devm_add_action(dev, stp16_halt, chain);
	if (ret)
		return ret;

	stp16_warn_unused(chain);
	stp16_start(chain);

	return 0;
}
EXPORT_SYMBOL_NS_GPL(stp16_probe, "LEDS_STP16");

/**
 * stp16_shutdown() - stop a chain, leaving only its retained LEDs lit
 * @dev: its device
 */
void stp16_shutdown(struct device *dev)
{
	stp16_halt(dev_get_drvdata(dev));
}
EXPORT_SYMBOL_NS_GPL(stp16_shutdown, "LEDS_STP16");

static int stp16_pm_suspend(struct device *dev)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);

	stp16_pause(chain, chain->keep_suspend);

	return 0;
}

static int stp16_pm_resume(struct device *dev)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);

	/* The chips may have lost power meanwhile. */
	stp16_worker_recover(chain);
	stp16_start(chain);

	return 0;
}

const struct dev_pm_ops stp16_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(stp16_pm_suspend, stp16_pm_resume)
};
EXPORT_SYMBOL_NS_GPL(stp16_pm_ops, "LEDS_STP16");

MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("ST STP16DPP05 and STP08DP05 LED sink chains");
MODULE_LICENSE("GPL");
