/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_PIN_H
#define _LEDS_STP16_PIN_H

#include <linux/delay.h>
#include <linux/gpio/consumer.h>

/*
 * The shortest CLK or LE pulse that every chip takes. It covers the setup and
 * hold times too, and two of them cover the delay from CLK to SDO.
 */
#define STP16_EDGE_NS		20

static inline void stp16_edge_delay(void)
{
	/* 32-bit Arm would wait a whole microsecond, and takes long enough to set a GPIO. */
	if (!IS_ENABLED(CONFIG_ARM))
		ndelay(STP16_EDGE_NS);
}

/* With a delay timer of 1 MHz, as on the first Raspberry Pis, a delay can be 2 us short. */
static inline void stp16_delay_at_least(u32 ns)
{
	ndelay(ns + (IS_ENABLED(CONFIG_ARM) ? 2 * NSEC_PER_USEC : 0));
}

/* Safe in atomic context for a pin that does not sleep */
static inline int stp16_pin_set(struct gpio_desc *pin, int value)
{
	if (gpiod_cansleep(pin))
		return gpiod_set_value_cansleep(pin, value);

	return gpiod_set_value(pin, value);
}

static inline int stp16_pin_strobe(struct gpio_desc *pin)
{
	int ret;

	stp16_edge_delay();
	ret = stp16_pin_set(pin, 1);
	if (ret)
		return ret;

	stp16_edge_delay();
	return stp16_pin_set(pin, 0);
}

#endif
