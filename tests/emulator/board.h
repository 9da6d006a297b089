/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_BOARD_H
#define _EMU_BOARD_H

/* What board.c puts together, and no other file calls */

#include <linux/platform_device.h>

void emu_system_init(void);
void emu_stalls_init(void);
void emu_flood_init(void);
int emu_chains_init(void);
void emu_gpio_init(void);
void emu_spi_init(void);
void emu_i2c_init(void);
void emu_pwm_init(void);
void emu_photodiode_init(void);

extern struct platform_driver emu_gpio_driver;
extern struct platform_driver emu_expander_driver;
extern struct platform_driver emu_spi_driver;
extern struct platform_driver emu_i2c_driver;
extern struct platform_driver emu_pwm_driver;
extern struct platform_driver emu_photodiode_driver;

#endif
