/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An emulated board with LED chains and a VCOM calibrator on its pins.
 *
 *	gpio.c, spi.c --> pads.c <--> chain.c --> light.c
 *	                    ^
 *	                    +-------> dac-pins.c --> dac.c <-- i2c.c
 *
 * Documentation/emulator.rst is its manual. It shares nothing with the drivers.
 */
#ifndef _EMULATOR_H
#define _EMULATOR_H

#include <linux/seq_file.h>
#include <linux/spinlock.h>
#include <linux/types.h>

#define EMU_HEADER_PINS		28
#define EMU_EXPANDER_BASE	32
#define EMU_EXPANDER_PINS	16
#define EMU_PINS		(EMU_EXPANDER_BASE + EMU_EXPANDER_PINS)
#define EMU_UNWIRED		(-1)

#define EMU_MISO		9
#define EMU_MOSI		10
#define EMU_SCLK		11

#define EMU_CHAINS		2
#define EMU_MAX_OUTPUTS		4352

struct platform_driver;

/* From tests/kernel/patches/um-cost-model.patch; the first two only where time can be virtual */
extern const unsigned long long *const um_virtual_ns;
extern u64 um_idle_ns;
extern void (*um_charge_timer)(void);
extern void (*um_charge_wake_up)(void);

/* Guards all of the board and its chips. What is declared below needs it, unless noted. */
extern raw_spinlock_t emu_lock;

/**
 * struct emu_knob - a setting
 * @name: its name
 * @offset: where it is, as an int, in its part's state
 * @initial: its default
 * @min: least value
 * @max: greatest value
 */
struct emu_knob {
	const char *name;
	size_t offset;
	int initial;
	int min;
	int max;
};

#define EMU_KNOB(type, member, initial, min, max) \
	{ #member, offsetof(type, member), initial, min, max }

/**
 * struct emu_part - something with a control file
 * @name: the file's name
 * @state: what the callbacks and knobs work on
 * @knobs: its settings, ended by one without a name
 * @act: carries out a word that is no knob; @arg is what followed "=", or ""
 * @changed: called without emu_lock after each write. Optional.
 * @show: prints its measurements
 */
struct emu_part {
	const char *name;
	void *state;
	const struct emu_knob *knobs;
	int (*act)(void *state, const char *word, const char *arg);
	void (*changed)(void);
	void (*show)(void *state, struct seq_file *m);
};

/* control.c; called without emu_lock */
void emu_control_add(const struct emu_part *part);
void emu_control_init(void);
void emu_control_exit(void);

/* board.c */
enum emu_bus {
	EMU_BUS_SPI = 1,
	EMU_BUS_GPIO = 2,
	EMU_BUS_PINMUX = 4,
	EMU_BUS_I2C = 8,
};

enum emu_outcome {
	EMU_WORKS,
	EMU_FAILS_EARLY,	/* nothing happens on the wire */
	EMU_FAILS_LATE,		/* some or all of it does */
};

/* The board's knobs, which may be read without emu_lock */
struct emu_board {
	int gpio_ns;
	int expander_ns;
	int spi_message_ns;
	int spi_sleeps;
	int strict;
	int gpio_persists;
	int smbus_only;
	int fail_buses;
	int fail_skip;
	int fail_count;
	int fail_permille;
	int fail_late;
	int busy;
	int irq_probe;
	int flood;
	int flood_gap_us;
};

extern struct emu_board emu_board;
extern bool emu_panicking;

u64 emu_now(void);
bool emu_clock_is_exact(void);
u32 emu_random(void);
enum emu_outcome emu_try(enum emu_bus bus);
__printf(1, 2) void emu_breach(const char *format, ...);
void emu_report(const char *when);	/* also without emu_lock */
void emu_spend(u64 ns);		/* without emu_lock */

/* load.c */
void emu_load_init(void);	/* without emu_lock */
void emu_load_changed(void);	/* without emu_lock */
void emu_load_clear(void);
void emu_load_show(struct seq_file *m);

/* pads.c */
enum emu_function {
	EMU_INPUT,
	EMU_OUTPUT,
	EMU_ALTERNATE,
};

void emu_pads_init(void);
bool emu_pad_level(int pin);
enum emu_function emu_pad_function(int pin);
void emu_pad_set_function(int pin, enum emu_function function, u64 now);
void emu_pad_set_output(int pin, bool level, u64 now);
void emu_pad_set_alternate(int pin, bool level, u64 now);
void emu_pad_drive(int pin, int level, u64 now);
bool emu_pad_sample(int pin, u64 now);

/* chain.c */
void emu_chains_init(void);	/* without emu_lock */
void emu_chains_edge(int pin, bool level, u64 now);
void emu_chains_sampled(int pin, u64 now);
void emu_chains_suspend(void);
void emu_chains_report(const char *when);

/* light.c */
#define EMU_MAX_EDGES		8192

/**
 * struct emu_light - a meter on each output of a chain
 * @outputs: their number
 * @watch: the output whose edges are logged
 * @start: when the meters were cleared
 * @lit: which are on
 * @since: when each came on
 * @ns: for how long each was on, up to its last edge
 * @pulses: how often each came on
 * @count: how many are on
 * @most: the most that were on at once
 * @edges: times at which @watch changed, the first being a rise
 * @num_edges: their number
 */
struct emu_light {
	int outputs;
	int watch;
	u64 start;
	bool lit[EMU_MAX_OUTPUTS];
	u64 since[EMU_MAX_OUTPUTS];
	u64 ns[EMU_MAX_OUTPUTS];
	u32 pulses[EMU_MAX_OUTPUTS];
	int count;
	int most;
	u64 edges[EMU_MAX_EDGES];
	int num_edges;
};

void emu_light_switch(struct emu_light *light, int output, bool on, u64 when);
void emu_light_clear(struct emu_light *light, u64 now);
void emu_light_show(const struct emu_light *light, struct seq_file *m, u64 now);
void emu_show_set(struct seq_file *m, const char *name, const bool *set, int count);

/* dac.c: the chip, byte by byte. The first two return whether it acknowledges. */
void emu_dac_init(void);	/* without emu_lock */
bool emu_dac_address(u8 byte, u64 now);
bool emu_dac_write(u8 byte, u64 now);
u8 emu_dac_read(void);
bool emu_dac_is_on_bus(int bus);
void emu_dac_edge(int pin, bool level, u64 now);
void emu_dac_suspend(void);
void emu_dac_report(const char *when);

/* dac-pins.c */
void emu_dac_pins_edge(int sda, int scl, int pin, u64 now);

/* gpio.c, spi.c, i2c.c */
void emu_gpio_set_strict(bool strict);

extern struct platform_driver emu_gpio_driver;
extern struct platform_driver emu_expander_driver;
extern struct platform_driver emu_spi_driver;
extern struct platform_driver emu_i2c_driver;

#endif
