// SPDX-License-Identifier: GPL-2.0
/* One detection: which outputs to light in each pass, and in what order. */

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/sprintf.h>
#include <linux/string.h>

#include "chain.h"
#include "decode.h"
#include "detect.h"
#include "job.h"
#include "modes.h"
#include "wire.h"

enum stp16_timing {
	STP16_TIMING_UNKNOWN,
	STP16_TIMING_A,
	STP16_TIMING_B,
};

/**
 * struct stp16_detect - what is known of the chips, and what each job works on
 * @chain: the chain
 * @max_on: most outputs lit in one pass
 * @timing: kept for as long as the chain proves whole
 * @timing_passes: the passes so far that looked like timing A; a signal does not reset it
 * @cause: why the last detection failed
 * @pass: the next pass
 * @pattern: the outputs lit in it
 * @tx: what goes in
 * @rx: what came out of it
 * @echo: what came out while looking for the cause of a failure
 */
struct stp16_detect {
	const struct stp16_chain *chain;
	u32 max_on;
	enum stp16_timing timing;
	unsigned int timing_passes;
	char cause[STP16_MAX_CAUSE];

	struct stp16_pass pass;
	u8 pattern[STP16_MAX_PATTERN];
	u8 tx[STP16_MAX_SHIFT];
	u8 rx[STP16_MAX_PATTERN + STP16_MARKER_LEN];
	u8 echo[STP16_MAX_SHIFT];
};

static int stp16_test_job(struct stp16_wire *wire, void *data)
{
	struct stp16_detect *d = data;

	return stp16_modes_test(wire, &d->pass);
}

static int stp16_echo_job(struct stp16_wire *wire, void *data)
{
	struct stp16_detect *d = data;

	return stp16_modes_echo(wire, d->tx, d->echo, sizeof(d->echo));
}

static int stp16_run(struct stp16_detect *d, int (*job)(struct stp16_wire *wire, void *data))
{
	int ret = stp16_job_run(d->chain->job, job, d);

	if (ret)
		snprintf(d->cause, sizeof(d->cause), "the bus failed: %pe", ERR_PTR(ret));

	return ret;
}

static void stp16_set_timing(struct stp16_detect *d, enum stp16_timing timing)
{
	WRITE_ONCE(d->timing, timing);
	d->timing_passes = 0;
}

/* The marker did not come back in its place. Sends another, to find out why. */
static int stp16_diagnose(struct stp16_detect *d)
{
	const struct stp16_echo echo = {
		.outputs = d->chain->columns,
		.per_chip = d->chain->chip->outputs,
		.pass = d->rx,
		.rx = d->echo,
		.len = sizeof(d->echo),
	};
	int ret;

	stp16_set_timing(d, STP16_TIMING_UNKNOWN);

	ret = stp16_job_await_turn(d->chain->job);
	if (ret)
		return ret;

	stp16_put_echo_marker(d->tx);
	ret = stp16_run(d, stp16_echo_job);
	if (ret)
		return ret;

	stp16_name_trouble(d->cause, sizeof(d->cause), &echo);

	return -EIO;
}

/*
 * Tests the outputs of @outputs from @first up to @end, which are all in one row,
 * and leaves a result that can be trusted in rx.
 */
static int stp16_test(struct stp16_detect *d, const unsigned long *outputs, unsigned int first,
		      unsigned int end, bool twice)
{
	unsigned int columns = d->chain->columns, i = first;
	int ret;

	ret = stp16_job_await_turn(d->chain->job);
	if (ret)
		return ret;

	memset(d->pattern, 0, columns / 8);
	for_each_set_bit_from(i, outputs, end)
		stp16_pattern_set(d->pattern, columns / 8, i % columns);

	stp16_put_marker(d->tx, d->timing_passes);
	d->pass.row = first / columns;
	d->pass.twice = twice;
	d->pass.fetch = d->timing == STP16_TIMING_B;

	ret = stp16_run(d, stp16_test_job);
	if (ret)
		return ret;

	return stp16_marker_came_back(d->tx, d->rx, columns) ? 0 : stp16_diagnose(d);
}

static int stp16_find_timing(struct stp16_detect *d, const unsigned long *outputs)
{
	int ret;

	while (d->timing == STP16_TIMING_UNKNOWN) {
		ret = stp16_test(d, outputs, 0, 0, false);
		if (ret)
			return ret;

		if (!stp16_first_bit_came_back(d->tx, d->rx, d->chain->columns))
			stp16_set_timing(d, STP16_TIMING_B);
		else if (++d->timing_passes == STP16_TIMING_PASSES)
			stp16_set_timing(d, STP16_TIMING_A);
	}

	return 0;
}

/* The end of a pass that begins at @first: the end of its row, or after max_on outputs */
static unsigned int stp16_end_of_pass(const struct stp16_detect *d, const unsigned long *outputs,
				      unsigned int first)
{
	unsigned int row_end = rounddown(first, d->chain->columns) + d->chain->columns, lit;

	for (lit = 0; lit < d->max_on && first < row_end; lit++)
		first = find_next_bit(outputs, row_end, first + 1);

	return first;
}

/**
 * stp16_detect() - find the faulty ones among some outputs
 * @d: the chain's detection, which has one user at a time
 * @outputs: the outputs to test; no other is lit
 * @faulty: a clear bitmap that gets the result
 *
 * Return: 0; -ERESTARTSYS after a signal; -ECANCELED after stp16_job_close();
 * -EIO if the chain is not as declared; or the bus's error.
 * stp16_detect_cause() explains the last two.
 */
int stp16_detect(struct stp16_detect *d, const unsigned long *outputs, unsigned long *faulty)
{
	unsigned int columns = d->chain->columns, n = d->chain->outputs, first, end, i;
	int ret;

	ret = stp16_find_timing(d, outputs);
	if (ret)
		return ret;

	/* With nothing to test, one dark pass still proves the chain whole. */
	first = find_first_bit(outputs, n);
	if (first == n)
		return stp16_test(d, outputs, 0, 0, false);

	/* The first result after power-up is invalid, and the chips can lose power unseen. */
	for (end = 0; first < n; first = find_next_bit(outputs, n, end)) {
		bool twice = !end;

		end = stp16_end_of_pass(d, outputs, first);
		ret = stp16_test(d, outputs, first, end, twice);
		if (ret)
			return ret;

		i = first;
		for_each_set_bit_from(i, outputs, end)
			if (!stp16_pattern_test(d->rx, columns / 8, i % columns))
				__set_bit(i, faulty);
	}

	return 0;
}

const char *stp16_detect_cause(const struct stp16_detect *d)
{
	return d->cause;
}

/* Safe while a detection runs */
const char *stp16_detect_timing(const struct stp16_detect *d)
{
	static const char * const names[] = { "unknown", "A", "B" };

	return names[d ? READ_ONCE(d->timing) : STP16_TIMING_UNKNOWN];
}

/* If not, the log says what is missing. */
bool stp16_detect_is_possible(const struct stp16_chain *chain)
{
	const struct stp16_wire *wire = chain->wire;
	const char *no_bus = wire->bus->no_clock ?: wire->bus->no_sdo;
	struct device *dev = chain->dev;

	if (wire->lines)
		dev_info(dev, "no fault detection, PWM or /OE dimming: gpio-controller keeps /OE on\n");
	else if (!chain->chip->detects)
		dev_info(dev, "no fault detection: the %s has none\n", chain->chip->name);
	else if (!wire->le || !wire->oe.has_gpio || no_bus)
		dev_info(dev, "no fault detection without%s%s%s%s\n", wire->le ? "" : " le-gpios",
			 wire->oe.has_gpio ? "" : " oe-gpios", no_bus ? " " : "", no_bus ?: "");
	else
		return true;

	return false;
}

struct stp16_detect *stp16_detect_create(const struct stp16_chain *chain, u32 max_on)
{
	struct stp16_detect *d;

	d = devm_kzalloc(chain->dev, sizeof(*d), GFP_KERNEL);
	if (!d)
		return NULL;

	d->chain = chain;
	d->max_on = max_on;
	d->pass = (struct stp16_pass) {
		.pattern = d->pattern,
		.tx = d->tx,
		.rx = d->rx,
		.len = chain->columns / 8 + STP16_MARKER_LEN,
	};

	return d;
}
