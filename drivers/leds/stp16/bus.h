/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What an STP16 bus driver gives to the core, and gets from it.
 *
 * A bus moves CLK, SDI and SDO. LE and /OE belong to the core, unless the bus
 * drives LE as its chip select.
 */
#ifndef _LEDS_STP16_BUS_H
#define _LEDS_STP16_BUS_H

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/pm.h>
#include <linux/time64.h>
#include <linux/types.h>

#include "pattern.h"

/* Enough to push a marker through a chain of twice the greatest length. */
#define STP16_MAX_SHIFT		(2 * STP16_MAX_PATTERN + 8)

/*
 * The shortest CLK or LE pulse that every chip takes. It covers the setup and
 * hold times too, and two of them cover the delay from CLK to SDO.
 */
#define STP16_EDGE_NS		20

/* The shortest /OE pulse that every chip takes */
#define STP16_MIN_PULSE_NS	200

/* An STP16DPP05 sleeps while it holds all zeros. ST gives no time for waking. */
#define STP16_WAKE_NS		3000

/* 32-bit Arm and PowerPC delay in whole microseconds. */
#define STP16_DELAY_STEP_NS	(IS_ENABLED(CONFIG_ARM) || IS_ENABLED(CONFIG_PPC32) ? 1000U : 1U)

struct attribute_group;
struct device;
struct stp16_bus;
struct stp16_rating;

/**
 * struct stp16_chip - one kind of chip
 * @name: its name, and the default label of a chain
 * @outputs: number of sinks, a multiple of 8
 * @max_hz: fastest clock
 * @min_pulse_ns: shortest /OE pulse
 * @detects: it has the error detection mode
 * @rating: its output currents, or NULL where they are not known
 */
struct stp16_chip {
	const char *name;
	unsigned int outputs;
	u32 max_hz;
	u32 min_pulse_ns;
	bool detects;
	const struct stp16_rating *rating;
};

/**
 * struct stp16_bus_ops - a bus's operations; all may sleep, unless the bus is atomic
 * @hold: keep other users off the wire until @release. Optional. The
 *	operations below are only called in between.
 * @release: undo @hold
 * @shift: clock out at most STP16_MAX_SHIFT bytes, highest bit first. Unless
 *	rx is NULL, sample SDO into it before each rising edge. No buffer needs
 *	to be safe for DMA.
 * @get_clock: return CLK as a GPIO output that is low, for single clocks
 * @put_clock: undo @get_clock. Optional.
 * @keep_awake: told, outside the hold, when frequent loads begin and end. Optional.
 */
struct stp16_bus_ops {
	int (*hold)(struct stp16_bus *bus);
	void (*release)(struct stp16_bus *bus);
	int (*shift)(struct stp16_bus *bus, const u8 *tx, u8 *rx, size_t len);
	struct gpio_desc *(*get_clock)(struct stp16_bus *bus);
	int (*put_clock)(struct stp16_bus *bus, struct gpio_desc *clk);
	void (*keep_awake)(struct stp16_bus *bus, bool awake);
};

/**
 * struct stp16_bus - the wire to one chain, embedded in its driver's state
 * @ops: the operations
 * @hz: the speed that its clock is set to, or 0 if it has none
 * @atomic: its operations work in any context, and no other device has its clock
 * @latches: every shift ends in a latch, so the core has no LE to drive
 * @no_clock: what the board lacks for single clocks, or NULL if they work
 * @no_sdo: what the board lacks for reading SDO, or NULL if that works
 */
struct stp16_bus {
	const struct stp16_bus_ops *ops;
	u32 hz;
	bool atomic;
	bool latches;
	const char *no_clock;
	const char *no_sdo;
};

static inline void stp16_edge_delay(void)
{
	/* A whole microsecond is too long, and such CPUs take long enough to set a GPIO. */
	if (STP16_DELAY_STEP_NS == 1)
		ndelay(STP16_EDGE_NS);
}

/* On arm64, x86 and MIPS, ndelay() is a sixth too long. udelay() is not. */
static inline void stp16_delay(u32 ns)
{
	if (ns >= NSEC_PER_USEC)
		udelay(ns / NSEC_PER_USEC);
	if (ns % NSEC_PER_USEC)
		ndelay(ns % NSEC_PER_USEC);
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

extern const struct stp16_chip stp08cp05_chip;
extern const struct stp16_chip stp08dp05_chip;
extern const struct stp16_chip stp16cp05_chip;
extern const struct stp16_chip stp16cpc05_chip;
extern const struct stp16_chip stp16cpc26_chip;
extern const struct stp16_chip stp16dp05_chip;
extern const struct stp16_chip stp16dpp05_chip;

extern const struct attribute_group *stp16_groups[];
extern const struct dev_pm_ops stp16_pm_ops;

int stp16_probe(struct device *dev, const struct stp16_chip *chip, struct stp16_bus *bus);
void stp16_shutdown(struct device *dev);

#endif
