// SPDX-License-Identifier: GPL-2.0
/*
 * Reading, setting and storing an STVM100's code.
 *
 * The chip has no registers, only one data byte:
 *
 *		bits 7..1	bit 0
 *	write	code		1: set the DAC, 0: program the EEPROM
 *	read	code		undefined
 *
 * So any even byte programs the EEPROM, a register address included. The driver
 * uses SMBus send-byte and receive-byte alone, and only stvm100_program() sends
 * an even one.
 */

#include <linux/bitfield.h>
#include <linux/bits.h>
#include <linux/cleanup.h>
#include <linux/dev_printk.h>
#include <linux/err.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/iopoll.h>
#include <linux/lockdep.h>
#include <linux/minmax.h>
#include <linux/mutex.h>
#include <linux/regulator/consumer.h>
#include <linux/time64.h>
#include <linux/types.h>

#include "stvm100-chip.h"

#define STVM100_CODE			GENMASK(7, 1)
#define STVM100_SET_DAC			BIT(0)

/* Programming takes 100 ms at most. */
#define STVM100_BUSY_US			(200 * USEC_PER_MSEC)
#define STVM100_POLL_US			(4 * USEC_PER_MSEC)
#define STVM100_READY_POLL_US		(20 * USEC_PER_MSEC)

/* Asserting /WP and undoing a failed write are retried for this long, to outlast a glitch. */
#define STVM100_RETRY_US		(20 * USEC_PER_MSEC)

static bool stvm100_in_range(const struct stvm100_chip *chip, int code)
{
	return code >= chip->min_code && code <= chip->max_code;
}

/* Adapters differ in how they report a missing acknowledge. */
static bool stvm100_is_nak(int error)
{
	return error == -ENXIO || error == -EREMOTEIO || error == -EIO;
}

static int stvm100_receive(struct stvm100_chip *chip)
{
	int ret;

	ret = i2c_smbus_read_byte(chip->client);
	if (ret < 0)
		return ret;

	return FIELD_GET(STVM100_CODE, ret);
}

static int stvm100_send(struct stvm100_chip *chip, int code)
{
	return i2c_smbus_write_byte(chip->client, FIELD_PREP(STVM100_CODE, code) | STVM100_SET_DAC);
}

static int stvm100_unprotect(struct stvm100_chip *chip)
{
	return gpiod_set_value_cansleep(chip->wp, 0);
}

static void stvm100_protect(struct stvm100_chip *chip)
{
	int ret;

	read_poll_timeout(gpiod_set_value_cansleep, ret, !ret, STVM100_POLL_US, STVM100_RETRY_US,
			  false, chip->wp, 1);
	if (ret)
		dev_err(&chip->client->dev, "cannot assert /WP, the EEPROM is unprotected: %pe\n",
			ERR_PTR(ret));
}

/* Call with /WP asserted. ST does not say that the chip answers then; a similar one does not. */
static int stvm100_read(struct stvm100_chip *chip)
{
	int ret;

	ret = stvm100_receive(chip);
	if (!stvm100_is_nak(ret) || !chip->wp)
		return ret;

	ret = stvm100_unprotect(chip);
	if (!ret)
		ret = stvm100_receive(chip);
	stvm100_protect(chip);

	return ret;
}

/*
 * For a code that will be written: I2C has no checksum, and a loose contact reads as 127.
 * A code that is confirmed in this way becomes the one for resume to put back.
 */
static int stvm100_read_twice(struct stvm100_chip *chip)
{
	int first, second;

	first = stvm100_read(chip);
	if (first < 0)
		return first;

	second = stvm100_read(chip);
	if (second < 0)
		return second;

	if (first != second)
		return -EIO;

	if (first != chip->stray_code)
		chip->resume_code = first;

	return first;
}

/* Reads from a chip that may still be powering up, or programming since before a reboot. */
static int stvm100_read_when_ready(struct stvm100_chip *chip)
{
	int code;

	read_poll_timeout(stvm100_read, code, code >= 0, STVM100_READY_POLL_US, STVM100_BUSY_US,
			  false, chip);

	return code;
}

/* Sets the DAC, which holds @old, and checks it. -EACCES means that it has not moved. */
static int stvm100_set_dac(struct stvm100_chip *chip, int old, int code)
{
	int send_err, now;

	send_err = stvm100_send(chip, code);
	now = stvm100_receive(chip);
	if (now < 0)
		return now;

	/* If the DAC moved, the write arrived, whatever became of its acknowledge. */
	if (now == code && (!send_err || old != code))
		return 0;

	/* A protected chip either refuses a write or ignores it. */
	if (now == old && (!send_err || stvm100_is_nak(send_err)))
		return -EACCES;

	if (send_err)
		return send_err;

	return -EIO;
}

/*
 * Takes the DAC from @stray, where it may be, back to @code. If that fails, @stray
 * is remembered, so that it is neither stored nor restored by a resume.
 */
static int stvm100_put_back(struct stvm100_chip *chip, int stray, int code)
{
	int ret;

	read_poll_timeout(stvm100_set_dac, ret, !ret, STVM100_POLL_US, STVM100_RETRY_US, false,
			  chip, stray, code);
	if (ret && stray != code)
		chip->stray_code = stray;

	return ret;
}

static int stvm100_write(struct stvm100_chip *chip, int code)
{
	int old, ret;

	lockdep_assert_held(&chip->lock);

	if (chip->shut_down)
		return -ESHUTDOWN;

	old = stvm100_read_twice(chip);
	if (old < 0)
		return old;

	ret = stvm100_unprotect(chip);
	if (!ret) {
		ret = stvm100_set_dac(chip, old, code);
		if (ret && ret != -EACCES)
			stvm100_put_back(chip, code, old);
	}
	stvm100_protect(chip);
	if (ret)
		return ret;

	chip->written_code = code;
	chip->resume_code = code;
	chip->stray_code = -1;

	return 0;
}

/* A chip that ignores writes looks like one that programs at once, so try a write first. */
static int stvm100_check_writable(struct stvm100_chip *chip, int code)
{
	int other = code < chip->max_trial_code ? code + 1 : code - 1;
	int set_err, ret;

	set_err = stvm100_set_dac(chip, code, other);
	if (set_err == -EACCES)
		return set_err;

	ret = stvm100_put_back(chip, other, code);
	if (set_err)
		return set_err;

	return ret;
}

/*
 * Returns 0 once the chip has programmed @code. It takes no write until then; as
 * some adapters cannot send an empty one, this sends one that changes nothing.
 */
static int stvm100_check_done(struct stvm100_chip *chip, int code)
{
	/* A chip that lost power has another code, and the write would hide that. */
	if (stvm100_receive(chip) != code)
		return -EBUSY;

	return stvm100_send(chip, code);
}

/* Programs @code, which the DAC holds. Call with /WP released. */
static int stvm100_program(struct stvm100_chip *chip, int code)
{
	int send_err, busy, ret;

	ret = stvm100_check_writable(chip, code);
	if (ret)
		return ret;

	/* The chip may be programming even if this fails, so never repeat it, and always wait. */
	send_err = i2c_smbus_write_byte(chip->client, FIELD_PREP(STVM100_CODE, code));
	ret = read_poll_timeout(stvm100_check_done, busy, !busy, STVM100_POLL_US, STVM100_BUSY_US,
				true, chip, code);
	if (send_err)
		return send_err;

	return ret;
}

/* Returns the DAC's code, or why it must not be stored. */
static int stvm100_code_to_store(struct stvm100_chip *chip)
{
	int code;

	lockdep_assert_held(&chip->lock);

	if (chip->shut_down)
		return -ESHUTDOWN;

	code = stvm100_read_twice(chip);
	if (code < 0)
		return code;
	if (!stvm100_in_range(chip, code))
		return -EINVAL;
	if (code == chip->stray_code)
		return -EIO;

	return code;
}

/* Call with AVDD on. */
static int stvm100_store(struct stvm100_chip *chip)
{
	int code, ret;

	guard(mutex)(&chip->lock);

	code = stvm100_code_to_store(chip);
	if (code < 0)
		return code;

	ret = stvm100_unprotect(chip);
	if (!ret)
		ret = stvm100_program(chip, code);
	stvm100_protect(chip);

	return ret;
}

/* Programs the DAC's present code into the EEPROM, and returns when the chip has finished. */
int stvm100_chip_store(struct stvm100_chip *chip)
{
	int ret;

	/* Check first, so that a store that is refused leaves the panel off. */
	scoped_guard(mutex, &chip->lock)
		ret = stvm100_code_to_store(chip);
	if (ret < 0)
		return ret;

	/* ST does not say whether programming needs AVDD; similar chips do. */
	ret = regulator_enable(chip->avdd);
	if (ret)
		return ret;

	ret = stvm100_store(chip);
	regulator_disable(chip->avdd);

	return ret;
}

int stvm100_chip_get_code(struct stvm100_chip *chip)
{
	int code;

	guard(mutex)(&chip->lock);

	code = stvm100_read(chip);

	/* Resume is to bring this code back, and not one that the chip has lost. */
	if (code >= 0 && code != chip->resume_code)
		return stvm100_read_twice(chip);

	return code;
}

/* Sets the DAC and reads it back. After a failure it has its old code, if the bus allows. */
int stvm100_chip_set_code(struct stvm100_chip *chip, int code)
{
	if (!stvm100_in_range(chip, code))
		return -EINVAL;

	guard(mutex)(&chip->lock);

	return stvm100_write(chip, code);
}

static int stvm100_move_inside(struct stvm100_chip *chip)
{
	struct device *dev = &chip->client->dev;
	int code, nearest, ret;

	if (stvm100_in_range(chip, 0) && stvm100_in_range(chip, FIELD_MAX(STVM100_CODE)))
		return 0;

	/* Power may only just have come back. A removable chip may not be there at all. */
	code = chip->removable ? stvm100_read(chip) : stvm100_read_when_ready(chip);
	if (code >= 0 && !stvm100_in_range(chip, code))
		code = stvm100_read_twice(chip);
	if (code < 0 || stvm100_in_range(chip, code))
		return 0;

	nearest = clamp(code, chip->min_code, chip->max_code);
	ret = stvm100_write(chip, nearest);
	if (ret)
		dev_err(dev, "code %d is outside %d to %d, and cannot be changed: %pe\n",
			code, chip->min_code, chip->max_code, ERR_PTR(ret));
	else
		dev_warn(dev, "started at code %d, outside %d to %d, so the DAC was moved to %d\n",
			 code, chip->min_code, chip->max_code, nearest);

	return ret;
}

/*
 * The EEPROM may hold a code outside the range, as a new chip's does. This moves the DAC from
 * there to the nearest code inside. A chip that does not answer is no error.
 */
int stvm100_chip_move_inside(struct stvm100_chip *chip)
{
	guard(mutex)(&chip->lock);

	return stvm100_move_inside(chip);
}

/* Sets the DAC to @code, unless it still holds the last code that anybody wrote. */
int stvm100_chip_set_if_lost(struct stvm100_chip *chip, int code)
{
	int now;

	guard(mutex)(&chip->lock);

	now = stvm100_read_when_ready(chip);
	if (now < 0)
		return now;
	if (now == chip->written_code || now == code)
		return 0;

	return stvm100_write(chip, code);
}

/* Lets a store finish before the power goes. Programs still run, and must write no more. */
void stvm100_chip_shutdown(struct stvm100_chip *chip)
{
	guard(mutex)(&chip->lock);

	chip->shut_down = true;
}

void stvm100_chip_suspend(struct stvm100_chip *chip)
{
	guard(mutex)(&chip->lock);

	/* If the panel is off already, the read fails and the last code that was seen stands. */
	if (!chip->removable)
		stvm100_read_twice(chip);
}

int stvm100_chip_resume(struct stvm100_chip *chip)
{
	int code;

	guard(mutex)(&chip->lock);

	if (chip->removable)
		return 0;
	if (!stvm100_in_range(chip, chip->resume_code))
		return stvm100_move_inside(chip);

	/* A chip that lost power comes back with the code in its EEPROM. */
	code = stvm100_read_when_ready(chip);
	if (code < 0)
		return code;
	if (code == chip->resume_code)
		return 0;

	return stvm100_write(chip, chip->resume_code);
}

/* Call with VDD on. Writes nothing. */
int stvm100_chip_init(struct stvm100_chip *chip)
{
	struct i2c_client *client = chip->client;
	int ret;

	chip->written_code = -1;
	chip->resume_code = -1;
	chip->stray_code = -1;

	ret = devm_mutex_init(&client->dev, &chip->lock);
	if (ret)
		return ret;

	if (chip->removable)
		return 0;

	ret = stvm100_read_when_ready(chip);
	if (ret < 0)
		return dev_err_probe(&client->dev, ret,
				     "no chip answers at 0x%02x; check VDD, SDA, SCL and /WP\n",
				     client->addr);

	return 0;
}
