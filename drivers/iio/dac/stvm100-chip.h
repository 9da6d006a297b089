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
 * @avdd: the panel's analog supply
 * @removable: the chip comes and goes with a panel
 * @min_code: the least code that may be written or stored
 * @max_code: the greatest
 * @max_trial_code: the greatest code that a store's trial write may step up to
 * @lock: keeps a write and its check, or a whole store, together
 * @written_code: the code of the last write that succeeded, or -1
 * @resume_code: the code for resume to put back, or -1
 * @stray_code: a code that a failed request may have left in the DAC, or -1
 * @shut_down: the power is about to go
 *
 * Probe fills in the members above @lock. The rest belong to stvm100-chip.c.
 */
struct stvm100_chip {
	struct i2c_client *client;
	struct gpio_desc *wp;
	struct regulator *avdd;
	bool removable;
	int min_code;
	int max_code;
	int max_trial_code;

	/* Protects the chip, /WP and the members below. Nests inside the regulator core's locks. */
	struct mutex lock;
	int written_code;
	int resume_code;
	int stray_code;
	bool shut_down;
};

int stvm100_chip_init(struct stvm100_chip *chip);

int stvm100_chip_get_code(struct stvm100_chip *chip);
int stvm100_chip_set_code(struct stvm100_chip *chip, int code);
int stvm100_chip_store(struct stvm100_chip *chip);
int stvm100_chip_move_inside(struct stvm100_chip *chip);
int stvm100_chip_set_if_lost(struct stvm100_chip *chip, int code);

void stvm100_chip_shutdown(struct stvm100_chip *chip);
void stvm100_chip_suspend(struct stvm100_chip *chip);
int stvm100_chip_resume(struct stvm100_chip *chip);

#endif
