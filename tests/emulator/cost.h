/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _EMU_COST_H
#define _EMU_COST_H

#include <linux/types.h>

/* The knobs of the cost model */
struct emu_costs {
	int gpio_ns;
	int gpio_read_ns;
	int expander_ns;
	int timer_ns;
	int wake_up_min_ns;
	int wake_up_max_ns;
	int doze_min_ns;
	int doze_max_ns;
	int spi_message_ns;
	int spi_poll_ns;
	int spi_percent;
	int pwm_ns;
	int plan_instructions;
	int instruction_ns;
};

extern struct emu_costs emu_costs;

/* In a thread, before it uses a GPIO, SPI or the PWM */
void emu_cost_use_board(void);

/* In any context, after a GPIO operation */
void emu_cost_time_handler(void);

/* The same, after the board itself has kept the CPU for @ns */
void emu_cost_discount(u64 ns);

void emu_cost_init(void);
void emu_cost_start(void);

#endif
