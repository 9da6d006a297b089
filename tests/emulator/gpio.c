// SPDX-License-Identifier: GPL-2.0
/* The board's GPIO and pin controller, and a GPIO expander whose operations sleep. */

#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pinctrl/machine.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/pinctrl/pinmux.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/slab.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "cost.h"
#include "pads.h"

/* Values of brcm,function. The ones below these are GPIO. */
enum { EMU_ALT5 = 2, EMU_ALT4, EMU_ALT0, EMU_ALT1, EMU_ALT2, EMU_ALT3 };

static const char * const emu_alt_names[] = { "alt5", "alt4", "alt0", "alt1", "alt2", "alt3" };

static struct emu_gpio {
	int strict;
	int gpio_persists;
} emu_gpio;

static int emu_pin(struct gpio_chip *gc, unsigned int offset)
{
	return gc->can_sleep ? EMU_EXPANDER_BASE + offset : offset;
}

static void emu_gpio_spend(struct gpio_chip *gc, int ns)
{
	emu_cost_use_board();
	if (gc->can_sleep)
		usleep_range(emu_costs.expander_ns / 1000, emu_costs.expander_ns / 1000);
	else
		emu_spend(ns);
	emu_cost_time_handler();
}

static int emu_gpio_get(struct gpio_chip *gc, unsigned int offset)
{
	emu_gpio_spend(gc, emu_costs.gpio_read_ns);

	guard(emu)();
	if (emu_try(EMU_BUS_GPIO))
		return -ECOMM;

	return emu_pad_sample(emu_pin(gc, offset), emu_now());
}

static int emu_gpio_write(struct gpio_chip *gc, unsigned int offset, int value, bool may_fail)
{
	enum emu_outcome outcome;

	emu_gpio_spend(gc, emu_costs.gpio_ns);

	guard(emu)();
	outcome = may_fail ? emu_try(EMU_BUS_GPIO) : EMU_WORKS;
	if (outcome != EMU_FAILS_EARLY)
		emu_pad_set(emu_pin(gc, offset), EMU_OUTPUT, value, emu_now());

	return outcome ? -ECOMM : 0;
}

static int emu_gpio_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	return emu_gpio_write(gc, offset, value, true);
}

/* For kernels in which setting a GPIO cannot fail */
static void emu_gpio_set_surely(struct gpio_chip *gc, unsigned int offset, int value)
{
	emu_gpio_write(gc, offset, value, false);
}

static int emu_set_function(int pin, enum emu_function function)
{
	guard(emu)();
	if (emu_try(EMU_BUS_PINMUX))
		return -ECOMM;

	emu_pad_set_function(pin, function, emu_now());

	return 0;
}

static int emu_gpio_input(struct gpio_chip *gc, unsigned int offset)
{
	emu_gpio_spend(gc, emu_costs.gpio_ns);

	return emu_set_function(emu_pin(gc, offset), EMU_INPUT);
}

static int emu_gpio_output(struct gpio_chip *gc, unsigned int offset, int value)
{
	emu_gpio_set_surely(gc, offset, value);
	emu_gpio_spend(gc, emu_costs.gpio_ns);

	return emu_set_function(emu_pin(gc, offset), EMU_OUTPUT);
}

static int emu_gpio_direction(struct gpio_chip *gc, unsigned int offset)
{
	guard(emu)();

	return emu_pad_function(emu_pin(gc, offset)) == EMU_OUTPUT ? GPIO_LINE_DIRECTION_OUT :
								     GPIO_LINE_DIRECTION_IN;
}

static int emu_add_gpios(struct device *dev, bool expander)
{
	struct gpio_chip *gc;

	gc = devm_kzalloc(dev, sizeof(*gc), GFP_KERNEL);
	if (!gc)
		return -ENOMEM;

	gc->label = dev_name(dev);
	gc->parent = dev;
	gc->owner = THIS_MODULE;
	gc->base = -1;
	gc->ngpio = expander ? EMU_EXPANDER_PINS : EMU_HEADER_PINS;
	gc->can_sleep = expander;
	gc->get = emu_gpio_get;
	gc->set = __builtin_choose_expr(__same_type(gc->set, &emu_gpio_set),
					emu_gpio_set, emu_gpio_set_surely);
	gc->direction_input = emu_gpio_input;
	gc->direction_output = emu_gpio_output;
	gc->get_direction = emu_gpio_direction;
	if (!expander) {
		gc->request = gpiochip_generic_request;
		gc->free = gpiochip_generic_free;
	}

	return devm_gpiochip_add_data(dev, gc, NULL);
}

/* Each pin is a group of its own. */
static char emu_pin_names[EMU_HEADER_PINS][8];
static const char *emu_groups[EMU_HEADER_PINS];
static struct pinctrl_pin_desc emu_pins[EMU_HEADER_PINS];

static int emu_groups_count(struct pinctrl_dev *pctl)
{
	return EMU_HEADER_PINS;
}

static const char *emu_group_name(struct pinctrl_dev *pctl, unsigned int group)
{
	return emu_groups[group];
}

static int emu_group_pins(struct pinctrl_dev *pctl, unsigned int group,
			  const unsigned int **pins, unsigned int *count)
{
	*pins = &emu_pins[group].number;
	*count = 1;

	return 0;
}

static int emu_node_to_map(struct pinctrl_dev *pctl, struct device_node *np,
			   struct pinctrl_map **map, unsigned int *count)
{
	u32 function = 0, pin;

	*count = 0;
	*map = kcalloc(EMU_HEADER_PINS, sizeof(**map), GFP_KERNEL);
	if (!*map)
		return -ENOMEM;

	of_property_read_u32(np, "brcm,function", &function);
	of_property_for_each_u32(np, "brcm,pins", pin) {
		if (function < EMU_ALT5 || function > EMU_ALT3 || pin >= EMU_HEADER_PINS ||
		    *count == EMU_HEADER_PINS)
			continue;

		(*map)[(*count)++] = (struct pinctrl_map) {
			.type = PIN_MAP_TYPE_MUX_GROUP,
			.data.mux.group = emu_groups[pin],
			.data.mux.function = emu_alt_names[function - EMU_ALT5],
		};
	}

	/* The pin control core forgets an empty map without freeing it. */
	if (!*count) {
		kfree(*map);
		*map = NULL;
	}

	return 0;
}

static void emu_free_map(struct pinctrl_dev *pctl, struct pinctrl_map *map, unsigned int count)
{
	kfree(map);
}

static const struct pinctrl_ops emu_pinctrl_ops = {
	.get_groups_count = emu_groups_count,
	.get_group_name = emu_group_name,
	.get_group_pins = emu_group_pins,
	.dt_node_to_map = emu_node_to_map,
	.dt_free_map = emu_free_map,
};

static int emu_functions_count(struct pinctrl_dev *pctl)
{
	return ARRAY_SIZE(emu_alt_names);
}

static const char *emu_function_name(struct pinctrl_dev *pctl, unsigned int function)
{
	return emu_alt_names[function];
}

static int emu_function_groups(struct pinctrl_dev *pctl, unsigned int function,
			       const char * const **groups, unsigned int *count)
{
	*groups = emu_groups;
	*count = EMU_HEADER_PINS;

	return 0;
}

static enum emu_function emu_block_of(unsigned int pin, unsigned int alt)
{
	switch (pin) {
	case 0 ... 3:
	case 7 ... 11:
		return alt == EMU_ALT0 ? EMU_BUS : EMU_OTHER;
	case 12 ... 13:
		return alt == EMU_ALT0 ? EMU_PWM : EMU_OTHER;
	case 18 ... 19:
		if (alt == EMU_ALT5)
			return EMU_PWM;
		fallthrough;
	case 20 ... 21:
		return alt == EMU_ALT4 ? EMU_BUS : EMU_OTHER;
	default:
		return EMU_OTHER;
	}
}

static int emu_set_mux(struct pinctrl_dev *pctl, unsigned int function, unsigned int group)
{
	emu_spend(emu_costs.gpio_ns);

	return emu_set_function(group, emu_block_of(group, EMU_ALT5 + function));
}

static int emu_free_pin(struct pinctrl_dev *pctl, unsigned int pin)
{
	emu_spend(emu_costs.gpio_ns);

	guard(emu)();
	if (emu_pad_function(pin) != EMU_OUTPUT || !emu_gpio.gpio_persists)
		emu_pad_set_function(pin, EMU_INPUT, emu_now());

	return 0;
}

#define EMU_PINMUX_OPS(_strict) {			\
	.get_functions_count = emu_functions_count,	\
	.get_function_name = emu_function_name,		\
	.get_function_groups = emu_function_groups,	\
	.set_mux = emu_set_mux,				\
	.free = emu_free_pin,				\
	.strict = (_strict),				\
}

static const struct pinmux_ops emu_strict_ops = EMU_PINMUX_OPS(true);
static const struct pinmux_ops emu_lax_ops = EMU_PINMUX_OPS(false);

static struct pinctrl_desc emu_pinctrl_desc = {
	.name = "emulated-pins",
	.owner = THIS_MODULE,
	.pins = emu_pins,
	.npins = EMU_HEADER_PINS,
	.pctlops = &emu_pinctrl_ops,
	.pmxops = &emu_strict_ops,
};

static void emu_gpio_changed(void)
{
	emu_pinctrl_desc.pmxops = emu_gpio.strict ? &emu_strict_ops : &emu_lax_ops;
}

static const struct emu_knob emu_gpio_knobs[] = {
	EMU_KNOB(struct emu_gpio, strict, 1, 0, 1),
	EMU_KNOB(struct emu_gpio, gpio_persists, 1, 0, 1),
	{ }
};

void emu_gpio_init(void)
{
	static struct emu_part part = {
		.file = "board",
		.state = &emu_gpio,
		.knobs = emu_gpio_knobs,
		.changed = emu_gpio_changed,
	};

	emu_control_add(&part);
}

static int emu_gpio_probe(struct platform_device *pdev)
{
	struct pinctrl_dev *pctl;
	unsigned int i;
	int ret;

	for (i = 0; i < EMU_HEADER_PINS; i++) {
		snprintf(emu_pin_names[i], sizeof(emu_pin_names[i]), "gpio%u", i);
		emu_groups[i] = emu_pin_names[i];
		emu_pins[i] = (struct pinctrl_pin_desc)PINCTRL_PIN(i, emu_pin_names[i]);
	}

	ret = devm_pinctrl_register_and_init(&pdev->dev, &emu_pinctrl_desc, NULL, &pctl);
	if (ret)
		return ret;

	ret = pinctrl_enable(pctl);
	if (ret)
		return ret;

	return emu_add_gpios(&pdev->dev, false);
}

/* Every user of the pins has suspended by now. */
static int emu_gpio_suspend_late(struct device *dev)
{
	guard(emu)();
	emu_pads_report("suspend");
	emu_pads_suspend();

	return 0;
}

/* Registered before its users, it shuts down after them. */
static void emu_gpio_shutdown(struct platform_device *pdev)
{
	guard(emu)();
	emu_pads_report("shutdown");
}

static const struct dev_pm_ops emu_gpio_pm_ops = {
	.suspend_late = emu_gpio_suspend_late,
};

static const struct of_device_id emu_gpio_match[] = {
	{ .compatible = "emulated-gpio" },
	{ }
};

struct platform_driver emu_gpio_driver = {
	.driver = {
		.name = "emulated-gpio",
		.of_match_table = emu_gpio_match,
		.pm = &emu_gpio_pm_ops,
	},
	.probe = emu_gpio_probe,
	.shutdown = emu_gpio_shutdown,
};

static int emu_expander_probe(struct platform_device *pdev)
{
	return emu_add_gpios(&pdev->dev, true);
}

static const struct of_device_id emu_expander_match[] = {
	{ .compatible = "emulated-expander" },
	{ }
};

struct platform_driver emu_expander_driver = {
	.driver = { .name = "emulated-expander", .of_match_table = emu_expander_match },
	.probe = emu_expander_probe,
};
