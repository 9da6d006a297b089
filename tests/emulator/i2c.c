// SPDX-License-Identifier: GPL-2.0
/* The board's I2C adapters: 100 kHz, and like a Raspberry Pi 5's, unable to send an empty write. */

#include <linux/i2c.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "board.h"
#include "chance.h"
#include "clock.h"
#include "control.h"
#include "dac.h"
#include "dac-pins.h"
#include "pads.h"
#include "trace.h"

#define EMU_BIT_NS	10000

static struct emu_i2c {
	int smbus_only;
} emu_i2c;

/**
 * struct emu_drawing - a message on its way into the trace
 * @sda: its data pin, or EMU_UNWIRED
 * @scl: its clock pin, likewise
 * @when: the start of its next bit
 *
 * An adapter hands whole bytes to the chip, so its pins are drawn afterwards.
 */
struct emu_drawing {
	int sda;
	int scl;
	u64 when;
};

/* SDA goes to @first while SCL is low, and to @then while it is high. */
static void emu_draw_bit(struct emu_drawing *d, bool first, bool then, bool stops)
{
	emu_trace_add(d->sda, first, d->when);
	emu_trace_add(d->scl, 1, d->when + EMU_BIT_NS / 4);
	if (then != first)
		emu_trace_add(d->sda, then, d->when + EMU_BIT_NS / 2);
	if (!stops)
		emu_trace_add(d->scl, 0, d->when + EMU_BIT_NS * 3 / 4);
	d->when += EMU_BIT_NS;
}

static void emu_draw_byte(struct emu_drawing *d, u8 byte, bool acked)
{
	int i;

	for (i = 7; i >= 0; i--)
		emu_draw_bit(d, byte & BIT(i), byte & BIT(i), false);
	emu_draw_bit(d, !acked, !acked, false);
}

/* Carries out a message that began at @start, and returns whether the chip acknowledged it all. */
static bool emu_i2c_talk(int bus, struct i2c_msg *msg, bool last, u64 start)
{
	struct emu_drawing d = { EMU_UNWIRED, EMU_UNWIRED, start };
	u8 address = i2c_8bit_addr_from_msg(msg);
	bool acked;
	int i;

	/* Buses 0 and 1 are on the header's first four pins. */
	if (bus <= 1)
		d = (struct emu_drawing){ 2 * bus, 2 * bus + 1, start };

	emu_draw_bit(&d, 1, 0, false);
	acked = emu_dac_is_on_bus(bus) && emu_dac_address(address, emu_now());
	emu_draw_byte(&d, address, acked);

	for (i = 0; i < msg->len && acked; i++) {
		if (msg->flags & I2C_M_RD) {
			msg->buf[i] = emu_dac_read();
			emu_draw_byte(&d, msg->buf[i], i < msg->len - 1);
		} else {
			acked = emu_dac_write(msg->buf[i], emu_now());
			emu_draw_byte(&d, msg->buf[i], acked);
		}
	}

	if (last || !acked)
		emu_draw_bit(&d, 0, 1, true);

	return acked;
}

static int emu_i2c_message(struct i2c_adapter *adap, struct i2c_msg *msg, bool last)
{
	u64 start = emu_clock();
	enum emu_outcome outcome;
	int ret = 0;

	/* Nine bits for the address and for each byte, a start and a stop */
	emu_sleep_until(start + (9 * (1 + msg->len) + 2) * (u64)EMU_BIT_NS);

	guard(emu)();

	outcome = emu_try(EMU_BUS_I2C);
	if (outcome != EMU_FAILS_EARLY && !emu_i2c_talk(adap->nr, msg, last, start))
		ret = -EREMOTEIO;

	/* A glitch may look like a missing acknowledge. */
	if (outcome != EMU_WORKS)
		return emu_fails_at_random() && emu_random() & 1 ? -EREMOTEIO : -ECOMM;

	return ret;
}

static int emu_i2c_xfer(struct i2c_adapter *adap, struct i2c_msg *msgs, int num)
{
	int i, ret;

	if (emu_i2c.smbus_only)
		return -EOPNOTSUPP;

	for (i = 0; i < num; i++) {
		ret = emu_i2c_message(adap, &msgs[i], i == num - 1);
		if (ret)
			return ret;
	}

	return num;
}

/* Only for smbus_only. Otherwise the I2C core falls back on plain messages. */
static int emu_i2c_smbus_xfer(struct i2c_adapter *adap, u16 addr, unsigned short flags,
			      char read_write, u8 command, int size, union i2c_smbus_data *data)
{
	bool reading = read_write == I2C_SMBUS_READ;
	struct i2c_msg msg = { .addr = addr, .flags = reading ? I2C_M_RD : 0, .len = 1 };

	if (!emu_i2c.smbus_only || size != I2C_SMBUS_BYTE)
		return -EOPNOTSUPP;

	msg.buf = reading ? &data->byte : &command;

	return emu_i2c_message(adap, &msg, true);
}

static u32 emu_i2c_functionality(struct i2c_adapter *adap)
{
	if (emu_i2c.smbus_only)
		return I2C_FUNC_SMBUS_BYTE;

	return I2C_FUNC_I2C | (I2C_FUNC_SMBUS_EMUL & ~I2C_FUNC_SMBUS_QUICK);
}

static const struct i2c_algorithm emu_i2c_algorithm = {
	.xfer = emu_i2c_xfer,
	.smbus_xfer = emu_i2c_smbus_xfer,
	.functionality = emu_i2c_functionality,
};

static const struct i2c_adapter_quirks emu_i2c_quirks = {
	.flags = I2C_AQ_NO_ZERO_LEN,
};

static int emu_i2c_probe(struct platform_device *pdev)
{
	struct i2c_adapter *adap;

	adap = devm_kzalloc(&pdev->dev, sizeof(*adap), GFP_KERNEL);
	if (!adap)
		return -ENOMEM;

	strscpy(adap->name, "emulated I2C");
	adap->owner = THIS_MODULE;
	adap->algo = &emu_i2c_algorithm;
	adap->quirks = &emu_i2c_quirks;
	adap->dev.parent = &pdev->dev;
	adap->dev.of_node = pdev->dev.of_node;

	return devm_i2c_add_adapter(&pdev->dev, adap);
}

void emu_i2c_init(void)
{
	static const struct emu_knob knobs[] = {
		EMU_KNOB(struct emu_i2c, smbus_only, 0, 0, 1),
		{ }
	};
	static struct emu_part part = { .file = "board", .state = &emu_i2c, .knobs = knobs };

	emu_control_add(&part);
}

static const struct of_device_id emu_i2c_match[] = {
	{ .compatible = "emulated-i2c" },
	{ }
};

struct platform_driver emu_i2c_driver = {
	.driver = { .name = "emulated-i2c", .of_match_table = emu_i2c_match },
	.probe = emu_i2c_probe,
};
