// SPDX-License-Identifier: GPL-2.0
/*
 * Loading patterns into a chain of STP16 chips, and lighting them.
 *
 * The first bit ends up in the last output of the farthest chip:
 *
 *	SDI  X N-1 X N-2 X ... X  0  X
 *	CLK  ___/~~\__/~~\ ... ___/~~\______
 *	LE   _____________ ... _________/~\_
 */

#include <linux/device.h>
#include <linux/err.h>
#include <linux/moduleparam.h>
#include <linux/property.h>
#include <linux/string.h>
#include <linux/timekeeping.h>

#include "wire.h"

/* Under PREEMPT_RT, some GPIO drivers whose pins "cannot sleep" take a lock that does. */
static ushort max_irq_us = IS_ENABLED(CONFIG_PREEMPT_RT) ? 0 : 30;
module_param(max_irq_us, ushort, 0444);
MODULE_PARM_DESC(max_irq_us,
		 "Longest work in the timer's interrupt, in us (default 30; 0 under PREEMPT_RT)");

static const u8 stp16_zeros[STP16_MAX_PATTERN];

/* Whether a pin that cannot sleep may be set in a hard interrupt, or with interrupts off */
bool stp16_pins_are_irq_safe(void)
{
	return !IS_ENABLED(CONFIG_PREEMPT_RT) || max_irq_us;
}

/* Whether the timer's interrupt may work on such pins for so long */
bool stp16_fits_irq(s64 time_ns)
{
	return time_ns < max_irq_us * NSEC_PER_USEC;
}

int stp16_pin_strobe(struct gpio_desc *pin)
{
	int ret;

	stp16_edge_delay();
	ret = stp16_pin_set(pin, 1);
	if (ret)
		return ret;

	stp16_edge_delay();
	return stp16_pin_set(pin, 0);
}

int stp16_wire_hold(struct stp16_wire *wire)
{
	return wire->bus->ops->hold ? wire->bus->ops->hold(wire->bus) : 0;
}

void stp16_wire_release(struct stp16_wire *wire)
{
	if (wire->bus->ops->release)
		wire->bus->ops->release(wire->bus);
}

static size_t stp16_register_len(const struct stp16_wire *wire)
{
	return wire->rows ? wire->rows->register_len : 0;
}

/* Shifts any bytes in, and unless @rx is NULL, what comes out of SDO into that. */
int stp16_wire_exchange(struct stp16_wire *wire, const u8 *tx, u8 *rx, size_t len)
{
	wire->shifted.known = false;

	return wire->bus->ops->shift(wire->bus, tx, rx, len);
}

int stp16_wire_shift(struct stp16_wire *wire, const u8 *pattern, int row)
{
	struct stp16_content *shifted = &wire->shifted;
	const u8 *bytes = wire->merged ?: shifted->pattern;
	int ret;

	memcpy(shifted->pattern, pattern ?: stp16_zeros, wire->len);
	shifted->row = stp16_register_len(wire) ? row : STP16_NO_ROW;

	if (stp16_register_len(wire))
		stp16_rows_merge(wire->rows, row, shifted->pattern, wire->len, wire->merged);
	for (size_t i = 0; wire->lines && i < wire->len; i++)
		wire->merged[i] = shifted->pattern[i] | wire->lines[i];

	ret = stp16_wire_exchange(wire, bytes, NULL, wire->len + stp16_register_len(wire));
	shifted->known = !ret;

	return ret;
}

/* An error may have left LE high, and each clock would then reach the outputs. */
static int stp16_lower_le(struct stp16_wire *wire)
{
	return wire->le ? stp16_pin_set(wire->le, 0) : 0;
}

static int stp16_strobe_le(struct stp16_wire *wire)
{
	int ret;

	if (!gpiod_cansleep(wire->le))
		return stp16_pin_strobe(wire->le);

	ret = gpiod_set_value_cansleep(wire->le, 1);
	if (ret)
		return ret;

	wire->le_rose_at = ktime_get();

	return gpiod_set_value_cansleep(wire->le, 0);
}

/* Latches the pattern that has just been shifted in. */
int stp16_wire_latch(struct stp16_wire *wire)
{
	int ret = wire->le ? stp16_strobe_le(wire) : 0;

	/* Other devices get the clock next. */
	if (ret)
		stp16_lower_le(wire);

	memcpy(wire->latched.pattern, wire->shifted.pattern, wire->len);
	wire->latched.row = wire->shifted.row;
	wire->latched.known = !ret;

	return ret;
}

int stp16_wire_load(struct stp16_wire *wire, const u8 *pattern, int row)
{
	int ret;

	/* A bus that latches does so after a transfer that broke off, too. */
	stp16_wire_forget(wire);

	ret = stp16_wire_shift(wire, pattern, row);
	if (ret)
		return ret;

	return stp16_wire_latch(wire);
}

/* Notes that the chips hold something that is not known. */
void stp16_wire_forget(struct stp16_wire *wire)
{
	wire->shifted.known = false;
	wire->latched.known = false;
}

/* Whether @content, which is the wire's shifted or latched one, is sure to be @pattern in @row */
bool stp16_wire_holds(const struct stp16_wire *wire, const struct stp16_content *content,
		      const u8 *pattern, int row)
{
	return content->known && (!stp16_register_len(wire) || content->row == row) &&
	       !memcmp(content->pattern, pattern ?: stp16_zeros, wire->len);
}

static bool stp16_is_dark(const struct stp16_wire *wire, const u8 *pattern)
{
	return !pattern || !memchr_inv(pattern, 0, wire->len);
}

static struct gpio_desc *stp16_gate(const struct stp16_wire *wire)
{
	const struct stp16_rows *rows = wire->rows;

	return rows && rows->gates ? stp16_rows_line(rows, rows->selected) : READ_ONCE(wire->oe);
}

/* Opens or closes the gate, if there is one. Safe in atomic context if that does not sleep. */
int stp16_wire_light(struct stp16_wire *wire, bool on)
{
	struct gpio_desc *gate = stp16_gate(wire);
	int ret;

	if (!gate) {
		wire->lit = false;
		return 0;
	}

	if ((wire->lit == on && !wire->gate_failed) || (!on && !stp16_is_dark(wire, wire->lines)))
		return 0;

	ret = stp16_pin_set(gate, on);
	/* After an error the pin may be asserted: blanking is tried again, but not too soon. */
	wire->lit = on || ret;
	wire->gate_failed = ret;
	if (ret)
		ndelay(STP16_MIN_PULSE_NS);

	return ret;
}

/*
 * Waits until the pins have been set, and then for @ns. Behind PCIe, as on a Raspberry
 * Pi 5, writes queue up while the link wakes and then arrive together. A read waits for them.
 */
void stp16_wire_settle(struct stp16_wire *wire, u32 ns)
{
	struct gpio_desc *gate = stp16_gate(wire);

	if (gate && !gpiod_cansleep(gate))
		gpiod_get_value(gate);
	if (ns)
		stp16_delay_at_least(ns);
}

/* Selects a row of a dark chain by its GPIOs, and waits until the row before is off. */
int stp16_wire_select_row(struct stp16_wire *wire, unsigned int row)
{
	int ret;

	if (stp16_rows_is_selected(wire->rows, row))
		return 0;

	ret = stp16_rows_select(wire->rows, row);
	stp16_delay_at_least(wire->rows->blank_ns);

	return ret;
}

/* Loads @pattern with no row unless that is latched already, and leaves the gate as it is. */
static int stp16_wire_update(struct stp16_wire *wire, const u8 *pattern)
{
	int ret;

	if (stp16_wire_holds(wire, &wire->latched, pattern, STP16_NO_ROW))
		return 0;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	ret = stp16_wire_load(wire, pattern, STP16_NO_ROW);
	stp16_wire_release(wire);

	return ret;
}

/* Lights @pattern until further notice. For a matrix it must be dark. */
int stp16_wire_show(struct stp16_wire *wire, const u8 *pattern)
{
	bool dark = stp16_is_dark(wire, pattern);
	int ret;

	/* Darkness comes first, as it needs no bus. */
	ret = dark ? stp16_wire_light(wire, false) : 0;
	if (ret)
		return ret;

	ret = stp16_wire_update(wire, pattern);
	if (ret || dark)
		return ret;

	ret = stp16_wire_light(wire, true);

	/* The next work may blank the chain at once. */
	ndelay(STP16_MIN_PULSE_NS);

	return ret;
}

static int stp16_wire_clear(struct stp16_wire *wire)
{
	int ret;

	ret = stp16_lower_le(wire);
	if (ret)
		return ret;

	/* Twice, as the first clocks may finish a mode switch or fetch a waiting result. */
	ret = stp16_wire_shift(wire, NULL, STP16_NO_ROW);
	if (ret)
		return ret;

	ret = stp16_wire_load(wire, NULL, STP16_NO_ROW);
	if (ret)
		return ret;

	return wire->leave_mode ? wire->leave_mode(wire) : 0;
}

/* Brings the pins and the chips from any state to normal mode, with all LEDs off. */
int stp16_wire_reset(struct stp16_wire *wire)
{
	int ret;

	ret = stp16_wire_light(wire, false);
	if (ret)
		return ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	ret = stp16_wire_clear(wire);
	stp16_wire_release(wire);
	if (ret)
		return ret;

	return stp16_wire_light(wire, !stp16_is_dark(wire, wire->lines));
}

/* Keeps a GPIO line from bringing the last plane back, which nothing would dim or end. */
void stp16_wire_drop_leds(struct stp16_wire *wire)
{
	stp16_wire_forget(wire);
	memset(wire->latched.pattern, 0, wire->len);
}

/* Loads the LEDs' pattern again with the GPIO lines, and blanks the chain if nothing is on. */
int stp16_wire_latch_lines(struct stp16_wire *wire)
{
	const u8 *leds = wire->latched.pattern;
	bool dark;
	int ret;

	ret = stp16_wire_hold(wire);
	if (ret)
		return ret;

	ret = stp16_lower_le(wire);
	if (!ret)
		ret = stp16_wire_load(wire, leds, STP16_NO_ROW);
	stp16_wire_release(wire);
	if (ret)
		return ret;

	dark = stp16_is_dark(wire, wire->lines) && stp16_is_dark(wire, leds);
	ret = stp16_wire_light(wire, !dark);
	ndelay(STP16_MIN_PULSE_NS);

	return ret;
}

/* Blanks the chain, whose owner may have been stopped between setting a pin and noting that. */
void stp16_wire_panic(struct stp16_wire *wire)
{
	if (!gpiod_cansleep(stp16_gate(wire))) {
		wire->lit = true;
		stp16_wire_light(wire, false);
	}

	stp16_rows_deselect(wire->rows);
}

/* Takes /OE as a GPIO, if it is wired, which blanks the chain. */
int stp16_wire_get_oe(struct stp16_wire *wire)
{
	struct gpio_desc *oe = gpiod_get_optional(wire->dev, "oe", GPIOD_OUT_LOW);

	if (IS_ERR(oe))
		return PTR_ERR(oe);

	wire->lit = false;
	WRITE_ONCE(wire->oe, oe);

	return 0;
}

void stp16_wire_put_oe(struct stp16_wire *wire)
{
	struct gpio_desc *oe = wire->oe;

	WRITE_ONCE(wire->oe, NULL);
	if (oe)
		gpiod_put(oe);
}

static void stp16_wire_free(void *wire)
{
	stp16_wire_put_oe(wire);
}

/* Tells the wire of the chips' outputs, and of the @rows of a matrix or NULL. */
int stp16_wire_set_geometry(struct stp16_wire *wire, unsigned int columns, struct stp16_rows *rows)
{
	bool has_lines = device_property_present(wire->dev, "gpio-controller");
	size_t len = columns / 8, more = rows ? rows->register_len : 0;

	if (has_lines || more) {
		wire->merged = devm_kzalloc(wire->dev, 2 * len + more, GFP_KERNEL);
		if (!wire->merged)
			return -ENOMEM;
	}

	wire->len = len;
	wire->rows = rows;
	wire->lines = has_lines ? wire->merged + len : NULL;

	return 0;
}

/* Takes /OE and LE. Until its geometry is set, the chain is taken to be the longest there is. */
int stp16_wire_init(struct stp16_wire *wire, struct device *dev, struct stp16_bus *bus)
{
	int ret;

	wire->dev = dev;
	wire->bus = bus;
	wire->len = STP16_MAX_PATTERN;

	ret = stp16_wire_get_oe(wire);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get oe-gpios\n");

	ret = devm_add_action_or_reset(dev, stp16_wire_free, wire);
	if (ret || bus->latches)
		return ret;

	wire->le = devm_gpiod_get(dev, "le", GPIOD_OUT_LOW);
	if (IS_ERR(wire->le))
		return dev_err_probe(dev, PTR_ERR(wire->le), "cannot get le-gpios\n");

	return 0;
}
