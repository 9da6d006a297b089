/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _STVM100_REGULATOR_H
#define _STVM100_REGULATOR_H

struct fwnode_handle;
struct stvm100_chip;
struct stvm100_circuit;

/* Built only with CONFIG_REGULATOR */
int stvm100_regulator_register(struct stvm100_chip *chip, const struct stvm100_circuit *circuit,
			       struct fwnode_handle *node);

#endif
