/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LEDS_STP16_WIRE_H
#define _LEDS_STP16_WIRE_H

#include <linux/cleanup.h>
#include <linux/irqflags.h>
#include <linux/ktime.h>
#include <linux/types.h>

#include "bus.h"
#include "rows.h"

/**
 * struct stp16_content - what the chips' shift registers or latches hold, apart from GPIO lines
 * @known: the rest is certain; otherwise it is what was last sent
 * @row: the row that a row register selects; STP16_NO_ROW if none, or if there is no register
 * @pattern: the LEDs, or the columns of a matrix
 */
struct stp16_content {
	bool known;
	int row;
	u8 pattern[STP16_MAX_PATTERN];
};

/**
 * struct stp16_wire - the pins of a chain. It is probe's at first, and then the worker's.
 * @dev: the chain's device
 * @bus: CLK, SDI and SDO
 * @le: LE; NULL if the bus latches
 * @oe: /OE, asserted to light; NULL if that is no GPIO at present
 * @rows: the rows; NULL for a plain chain
 * @leave_mode: takes cleared chips out of any special mode, under the hold; may be NULL
 * @len: bytes in one pattern
 * @lit: the gate may be asserted
 * @gate_failed: setting it has failed, so it may also not be
 * @shifted: what the shift registers hold, unless another device on the bus has sent since
 * @latched: what the latches hold
 * @le_rose_at: when an LE that sleeps last rose, which is long before a load ends
 * @lines: the GPIO lines that are on, which join every pattern; NULL if the chain has none
 * @merged: room for a pattern with @lines or with a row register's stages
 */
struct stp16_wire {
	struct device *dev;
	struct stp16_bus *bus;
	struct gpio_desc *le;
	struct gpio_desc *oe;
	struct stp16_rows *rows;
	int (*leave_mode)(struct stp16_wire *wire);
	size_t len;

	bool lit;
	bool gate_failed;
	struct stp16_content shifted;
	struct stp16_content latched;
	ktime_t le_rose_at;
	u8 *lines;
	u8 *merged;
};

/*
 * The gate is the pin that starts and ends the light: /OE, or without that, the line of
 * the selected row. /OE is common to all outputs, so GPIO lines that are on hold it open.
 */
static inline bool stp16_wire_has_gate(const struct stp16_wire *wire)
{
	return (wire->oe || wire->rows) && !wire->lines;
}

/* Whether a pattern can be loaded and lit in any context */
static inline bool stp16_wire_is_atomic(const struct stp16_wire *wire)
{
	return wire->bus->atomic && !gpiod_cansleep(wire->le) && !gpiod_cansleep(wire->oe);
}

bool stp16_pins_are_irq_safe(void);
bool stp16_fits_irq(s64 time_ns);

static inline void stp16_irq_save(unsigned long *flags)
{
	if (stp16_pins_are_irq_safe())
		local_irq_save(*flags);
}

static inline void stp16_irq_restore(unsigned long flags)
{
	if (stp16_pins_are_irq_safe())
		local_irq_restore(flags);
}

/* Keeps interrupts from coming between two edges, where pins may be set without them. */
DEFINE_LOCK_GUARD_0(stp16_irqsave, stp16_irq_save(&_T->flags), stp16_irq_restore(_T->flags),
		    unsigned long flags)

int stp16_wire_init(struct stp16_wire *wire, struct device *dev, struct stp16_bus *bus);
int stp16_wire_set_geometry(struct stp16_wire *wire, unsigned int columns, struct stp16_rows *rows);
int stp16_wire_get_oe(struct stp16_wire *wire);
void stp16_wire_put_oe(struct stp16_wire *wire);

/* Here and below, a pattern of NULL is all off, and @row matters only to a row register. */
bool stp16_wire_holds(const struct stp16_wire *wire, const struct stp16_content *content,
		      const u8 *pattern, int row);
int stp16_wire_light(struct stp16_wire *wire, bool on);
void stp16_wire_settle(struct stp16_wire *wire, u32 ns);
int stp16_wire_select_row(struct stp16_wire *wire, unsigned int row);
int stp16_wire_show(struct stp16_wire *wire, const u8 *pattern);
int stp16_wire_reset(struct stp16_wire *wire);
void stp16_wire_drop_leds(struct stp16_wire *wire);
int stp16_wire_latch_lines(struct stp16_wire *wire);
void stp16_wire_panic(struct stp16_wire *wire);

/* The parts of showing. All but the first need the hold. */
int stp16_wire_hold(struct stp16_wire *wire);
void stp16_wire_release(struct stp16_wire *wire);
int stp16_wire_shift(struct stp16_wire *wire, const u8 *pattern, int row);
int stp16_wire_latch(struct stp16_wire *wire);
int stp16_wire_load(struct stp16_wire *wire, const u8 *pattern, int row);
int stp16_wire_exchange(struct stp16_wire *wire, const u8 *tx, u8 *rx, size_t len);
void stp16_wire_forget(struct stp16_wire *wire);
int stp16_pin_strobe(struct gpio_desc *pin);

#endif
