/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _STVM100_CHIP_H
#define _STVM100_CHIP_H

#include <linux/mutex.h>
#include <linux/types.h>

struct gpio_desc;
struct i2c_client;
struct regulator;

/**
 * struct stvm100_chip - one STVM100, as the board has wired it
 * @client: its I2C client
 * @wp: /WP, asserted to protect; NULL if the board sets it
 * @avdd: the panel's analog supply, or NULL
 * @removable: the chip comes and goes with a panel
 * @least: the least code that the panel tolerates
 * @greatest: the greatest, which is above @least
 * @lock: keeps a write and its check, or a whole store, together, and guards the members below.
 *	The regulator core calls in with its own locks held, so never call it with this one.
 * @restore: the code for resume to put back, or -1
 * @stray: a code that a failed request may have left in the DAC, or -1
 * @shut_down: the power is about to go
 *
 * Probe fills in the members above @lock. The rest belong to stvm100-chip.c.
 */
struct stvm100_chip {
	struct i2c_client *client;
	struct gpio_desc *wp;
	struct regulator *avdd;
	bool removable;
	int least;
	int greatest;
	struct mutex lock;	/* see above */
	int restore;
	int stray;
	bool shut_down;
};

int stvm100_chip_init(struct stvm100_chip *chip);

int stvm100_chip_get_code(struct stvm100_chip *chip);
int stvm100_chip_set_code(struct stvm100_chip *chip, int code);
int stvm100_chip_store(struct stvm100_chip *chip);

void stvm100_chip_shutdown(struct stvm100_chip *chip);
void stvm100_chip_suspend(struct stvm100_chip *chip);
int stvm100_chip_resume(struct stvm100_chip *chip);

#endif
