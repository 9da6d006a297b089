/* SPDX-License-Identifier: GPL-2.0 */
/* The one way in which the driver estimates how long something usually takes. Pure. */
#ifndef _LEDS_STP16_USUAL_H
#define _LEDS_STP16_USUAL_H

#include <linux/minmax.h>
#include <linux/types.h>

/* The mean follows about the last 16 samples. */
#define STP16_USUAL_SHIFT	4

/* So many long samples in a row are a change, and not a stall. */
#define STP16_USUAL_RUN		3

/**
 * struct stp16_usual - an estimate; all zeros before the first sample
 * @ns: the usual time
 * @run: the number of the last samples that were all over a quarter longer
 * @run_ns: the shortest of those
 */
struct stp16_usual {
	s64 ns;
	unsigned int run;
	s64 run_ns;
};

/*
 * A stall can lengthen a sample by any time, so none counts as more than twice the
 * mean. Nothing can shorten one, so a very short sample proves the mean wrong.
 */
static inline void stp16_usual_note(struct stp16_usual *usual, s64 sample_ns)
{
	s64 mean_ns = usual->ns;

	usual->run_ns = usual->run ? min(usual->run_ns, sample_ns) : sample_ns;
	usual->run = sample_ns > mean_ns + (mean_ns >> 2) ? usual->run + 1 : 0;

	if (mean_ns <= 0 || sample_ns < mean_ns >> 2 || usual->run == STP16_USUAL_RUN)
		*usual = (struct stp16_usual) { .ns = min(usual->run_ns, sample_ns) };
	else
		usual->ns += min(sample_ns - mean_ns, mean_ns) >> STP16_USUAL_SHIFT;
}

#endif
