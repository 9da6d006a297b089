// SPDX-License-Identifier: GPL-2.0
/*
 * An emulated board with LED chains and a VCOM calibrator on its pins. It shares
 * nothing with the drivers. Documentation/emulator.rst is its manual, and has
 * the layers that its files form.
 */

#include <linux/module.h>
#include <linux/panic_notifier.h>
#include <linux/platform_device.h>

#include "board.h"
#include "breach.h"
#include "chance.h"
#include "control.h"
#include "cost.h"
#include "dac.h"
#include "dac-pins.h"
#include "pads.h"
#include "trace.h"

static int emu_panic(struct notifier_block *nb, unsigned long event, void *message)
{
	emu_pads_panic();

	return NOTIFY_DONE;
}

/* UML's own notifier ends the machine, so this comes first, and later pin changes report too. */
static struct notifier_block emu_panic_nb = { .notifier_call = emu_panic, .priority = INT_MAX };

static struct platform_driver * const emu_drivers[] = {
	&emu_gpio_driver, &emu_expander_driver, &emu_spi_driver, &emu_i2c_driver, &emu_pwm_driver,
	&emu_photodiode_driver,
};

static int __init emu_assemble(void)
{
	int ret;

	emu_system_init();
	emu_chance_init();
	emu_cost_init();
	emu_stalls_init();
	emu_flood_init();
	emu_pads_init();
	emu_gpio_init();
	emu_spi_init();
	emu_i2c_init();
	emu_pwm_init();
	emu_breach_init();

	ret = emu_chains_init();
	if (ret)
		return ret;

	emu_dac_init();
	emu_dac_pins_init();
	emu_photodiode_init();

	ret = emu_trace_init();
	if (ret)
		return ret;

	return platform_register_drivers(emu_drivers, ARRAY_SIZE(emu_drivers));
}

/* A board is not unplugged from under its kernel, so the module has no exit. */
static int __init emu_init(void)
{
	int ret;

	emu_control_init();
	ret = emu_assemble();
	if (ret) {
		emu_control_exit();
		return ret;
	}

	emu_cost_start();

	return atomic_notifier_chain_register(&panic_notifier_list, &emu_panic_nb);
}
module_init(emu_init);

MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("An emulated board with STP16 LED chains and an STVM100");
MODULE_LICENSE("GPL");
