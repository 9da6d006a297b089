// SPDX-License-Identifier: GPL-2.0
/*
 * The outputs that have no LED, as GPIO lines. 1 sinks current.
 *
 * A line may drive a relay, so it is latched before its user goes on. If the bus
 * fails, the worker keeps trying until the chips hold what the lines read as.
 */

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>

#include "chain.h"
#include "worker.h"

/**
 * struct stp16_change_of_lines - what a user sets
 * @first: the line of bit 0 in the bitmaps
 * @count: their length
 * @mask: the lines to set
 * @values: their values
 * @must_work: after an error, the one line that is set goes back to its old value
 */
struct stp16_change_of_lines {
	unsigned int first;
	unsigned int count;
	const unsigned long *mask;
	const unsigned long *values;
	bool must_work;
};

/* Only the worker changes the lines, each in one byte, so they are read without a lock. */
static int stp16_lines_get(struct gpio_chip *gc, unsigned int offset)
{
	struct stp16_chain *chain = gpiochip_get_data(gc);

	return stp16_pattern_test(chain->wire.lines, chain->wire.len, offset);
}

static int stp16_lines_change(struct stp16_chain *chain, const void *data)
{
	const struct stp16_change_of_lines *change = data;
	struct stp16_wire *wire = &chain->wire;
	bool before = stp16_pattern_test(wire->lines, wire->len, change->first);
	unsigned int i;
	int ret;

	for_each_set_bit(i, change->mask, change->count)
		stp16_pattern_assign(wire->lines, wire->len, change->first + i,
				     test_bit(i, change->values));

	/* A transfer that broke off may have been latched, and a relay soon follows. */
	ret = stp16_wire_latch_lines(wire);
	if (ret)
		ret = stp16_wire_latch_lines(wire);
	if (!ret)
		return 0;

	if (change->must_work)
		stp16_pattern_assign(wire->lines, wire->len, change->first, before);
	dev_err_ratelimited(chain->dev, "cannot set a GPIO line: %pe\n", ERR_PTR(ret));
	stp16_worker_recover(chain);

	return ret;
}

/* The new values stand after an error, since few callers look for one and set them again. */
static int stp16_lines_set_multiple(struct gpio_chip *gc, unsigned long *mask,
				    unsigned long *values)
{
	const struct stp16_change_of_lines change = { 0, gc->ngpio, mask, values };

	return stp16_worker_call(gpiochip_get_data(gc), stp16_lines_change, &change);
}

static int stp16_lines_set_one(struct gpio_chip *gc, unsigned int offset, bool on, bool must_work)
{
	const unsigned long mask = 1, values = on;
	const struct stp16_change_of_lines change = { offset, 1, &mask, &values, must_work };

	return stp16_worker_call(gpiochip_get_data(gc), stp16_lines_change, &change);
}

static int stp16_lines_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	return stp16_lines_set_one(gc, offset, value, false);
}

/* An error here fails the request for the line, so it must stay as it was. */
static int stp16_lines_direction_output(struct gpio_chip *gc, unsigned int offset, int value)
{
	return stp16_lines_set_one(gc, offset, value, true);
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
	gc->direction_output = stp16_lines_direction_output;
	gc->get = stp16_lines_get;
	gc->set = stp16_lines_set;
	gc->set_multiple = stp16_lines_set_multiple;

	ret = devm_gpiochip_add_data(chain->dev, gc, chain);
	if (ret)
		return dev_err_probe(chain->dev, ret, "gpio-controller: cannot add the lines\n");

	return 0;
}
