// SPDX-License-Identifier: GPL-2.0
/* The outputs that have no LED, as GPIO lines. 1 sinks current. */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>

#include "chain.h"
#include "lines.h"
#include "wire.h"

static int stp16_lines_get(struct gpio_chip *gc, unsigned int offset)
{
	struct stp16_chain *chain = gpiochip_get_data(gc);

	return stp16_wire_get_line(chain->wire, offset);
}

static int stp16_lines_write(struct gpio_chip *gc, unsigned int first, unsigned int count,
			     const unsigned long *mask, const unsigned long *values)
{
	struct stp16_chain *chain = gpiochip_get_data(gc);
	int ret;

	/* Older kernels pass no error on. */
	ret = stp16_wire_set_lines(chain->wire, first, count, mask, values);
	if (ret)
		dev_err_ratelimited(chain->dev, "cannot set a GPIO line: %pe\n", ERR_PTR(ret));

	return ret;
}

static int stp16_lines_set_multiple(struct gpio_chip *gc, unsigned long *mask,
				    unsigned long *values)
{
	return stp16_lines_write(gc, 0, gc->ngpio, mask, values);
}

static int stp16_lines_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	unsigned long mask = 1, values = !!value;

	return stp16_lines_write(gc, offset, 1, &mask, &values);
}

static int stp16_lines_get_direction(struct gpio_chip *gc, unsigned int offset)
{
	return GPIO_LINE_DIRECTION_OUT;
}

/* Older kernels hand out a line that is not valid, unless the chip has this method. */
static int stp16_lines_request(struct gpio_chip *gc, unsigned int offset)
{
	return 0;
}

static int stp16_lines_init_valid_mask(struct gpio_chip *gc, unsigned long *valid,
				       unsigned int count)
{
	struct stp16_chain *chain = gpiochip_get_data(gc);

	bitmap_andnot(valid, valid, chain->declared, count);

	return 0;
}

int stp16_lines_register(struct stp16_chain *chain)
{
	struct gpio_chip *gc;
	int ret;

	gc = devm_kzalloc(chain->dev, sizeof(*gc), GFP_KERNEL);
	if (!gc)
		return -ENOMEM;

	gc->label = chain->label;
	gc->parent = chain->dev;
	gc->owner = chain->dev->driver->owner;
	gc->base = -1;
	gc->ngpio = chain->outputs;
	gc->can_sleep = true;
	gc->init_valid_mask = stp16_lines_init_valid_mask;
	gc->request = stp16_lines_request;
	gc->get_direction = stp16_lines_get_direction;
	gc->direction_output = stp16_lines_set;
	gc->get = stp16_lines_get;
	gc->set = stp16_lines_set;
	gc->set_multiple = stp16_lines_set_multiple;

	ret = devm_gpiochip_add_data(chain->dev, gc, chain);
	if (ret)
		return dev_err_probe(chain->dev, ret, "gpio-controller: cannot add the lines\n");

	return 0;
}
