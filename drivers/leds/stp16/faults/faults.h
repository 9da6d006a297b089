/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Fault detection, as the rest of the driver sees it. All of these take a chain
 * that cannot detect, too. Inside, data flows one way:
 *
 *	files --> result --> detect --(one job for each pass)--> modes --> wire
 *
 * Lock order: stp16_faults.run_lock, then stp16_faults.lock.
 */
#ifndef _LEDS_STP16_FAULTS_H
#define _LEDS_STP16_FAULTS_H

#include <linux/types.h>

#define STP16_MIN_INTERVAL_MS	100

#define STP16_NO_FAULTS		"there is no fault detection"

struct attribute_group;
struct stp16_chain;

int stp16_faults_set_interval(struct stp16_chain *chain, u32 ms);

#ifdef CONFIG_LEDS_STP16_FAULTS

void stp16_faults_teach_wire(struct stp16_chain *chain);
int stp16_faults_init(struct stp16_chain *chain);
int stp16_faults_add_files(struct stp16_chain *chain);
const struct attribute_group **stp16_faults_led_groups(struct stp16_chain *chain);
void stp16_faults_start(struct stp16_chain *chain);
void stp16_faults_stop(struct stp16_chain *chain);
const char *stp16_faults_timing(struct stp16_chain *chain);

#else

static inline void stp16_faults_teach_wire(struct stp16_chain *chain) { }
static inline int stp16_faults_init(struct stp16_chain *chain) { return 0; }
static inline int stp16_faults_add_files(struct stp16_chain *chain) { return 0; }
static inline void stp16_faults_start(struct stp16_chain *chain) { }
static inline void stp16_faults_stop(struct stp16_chain *chain) { }
static inline const char *stp16_faults_timing(struct stp16_chain *chain) { return "unknown"; }

static inline const struct attribute_group **stp16_faults_led_groups(struct stp16_chain *chain)
{
	return NULL;
}

#endif

#endif
