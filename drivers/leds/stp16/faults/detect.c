// SPDX-License-Identifier: GPL-2.0
/*
 * One detection: which outputs to light in each pass, and in what order.
 *
 * On a slow bus it takes minutes, and its user may be timed out long before. So
 * each job notes its own result, and the next user goes on from there.
 */

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/sprintf.h>
#include <linux/string.h>
#include <linux/timekeeping.h>

#include "../chain.h"
#include "decode.h"
#include "detect.h"
#include "job.h"
#include "modes.h"

enum stp16_timing {
	STP16_TIMING_UNKNOWN,
	STP16_TIMING_A,
	STP16_TIMING_B,
};

/**
 * enum stp16_stage - how far a detection is
 * @STP16_TESTING: there are passes to run
 * @STP16_GARBLED: a marker did not come back in its place, and the cause has to be found
 * @STP16_FAILED: the cause is known
 * @STP16_DONE: all outputs have been tested
 */
enum stp16_stage {
	STP16_TESTING,
	STP16_GARBLED,
	STP16_FAILED,
	STP16_DONE,
};

/**
 * struct stp16_detect - what is known of the chips, and what each job works on
 * @chain: the chain
 * @job: runs each pass
 * @max_on: most outputs lit in one pass
 * @timing: kept for as long as the chain proves whole
 * @timing_passes: the passes so far that looked like timing A; no new detection resets it
 * @cause: why the last detection failed
 * @stage: how far the present detection is
 * @began: when it began, on the clock that counts suspend
 * @resumable: no user has had its result, and none has given it up
 * @left: when its last user was interrupted
 * @outputs: the outputs that it tests
 * @faulty: the faulty ones so far
 * @first: the first output that it has not tested
 * @end: the output after the last one of @pass
 * @pass: the next pass
 * @pattern: the outputs lit in it
 * @tx: what goes in
 * @rx: what came out of it
 * @echo: what came out while looking for the cause of a failure
 */
struct stp16_detect {
	struct stp16_chain *chain;
	struct stp16_job *job;
	u32 max_on;
	enum stp16_timing timing;
	unsigned int timing_passes;
	char cause[STP16_MAX_CAUSE];

	enum stp16_stage stage;
	ktime_t began;
	bool resumable;
	ktime_t left;
	DECLARE_BITMAP(outputs, STP16_MAX_OUTPUTS);
	DECLARE_BITMAP(faulty, STP16_MAX_OUTPUTS);
	unsigned int first;
	unsigned int end;

	struct stp16_pass pass;
	u8 pattern[STP16_MAX_PATTERN];
	u8 tx[STP16_MAX_SHIFT];
	u8 rx[STP16_MAX_PATTERN + STP16_MARKER_LEN];
	u8 echo[STP16_MAX_SHIFT];
};

static void stp16_set_timing(struct stp16_detect *d, enum stp16_timing timing)
{
	WRITE_ONCE(d->timing, timing);
	d->timing_passes = 0;
}

static void stp16_note_timing(struct stp16_detect *d)
{
	if (!stp16_first_bit_came_back(d->tx, d->rx, d->chain->columns))
		stp16_set_timing(d, STP16_TIMING_B);
	else if (++d->timing_passes == STP16_TIMING_PASSES)
		stp16_set_timing(d, STP16_TIMING_A);
}

static void stp16_note_faults(struct stp16_detect *d)
{
	unsigned int columns = d->chain->columns, i = d->first;

	for_each_set_bit_from(i, d->outputs, d->end)
		if (!stp16_pattern_test(d->rx, columns / 8, i % columns))
			__set_bit(i, d->faulty);

	d->first = find_next_bit(d->outputs, d->chain->outputs, d->end);
	if (d->first == d->chain->outputs)
		d->stage = STP16_DONE;
}

static int stp16_test_job(void *data)
{
	struct stp16_detect *d = data;
	int ret;

	ret = stp16_modes_test(d->chain, &d->pass);
	if (ret)
		return ret;

	if (!stp16_marker_came_back(d->tx, d->rx, d->chain->columns)) {
		stp16_set_timing(d, STP16_TIMING_UNKNOWN);
		d->stage = STP16_GARBLED;
	} else if (d->timing == STP16_TIMING_UNKNOWN) {
		stp16_note_timing(d);
	} else {
		stp16_note_faults(d);
	}

	return 0;
}

/* Sends another marker, to find out why the last one did not come back. */
static int stp16_diagnose_job(void *data)
{
	struct stp16_detect *d = data;
	const struct stp16_echo echo = {
		.outputs = d->chain->columns,
		.per_chip = d->chain->chip->outputs,
		.pass = d->rx,
		.rx = d->echo,
		.len = sizeof(d->echo),
	};
	int ret;

	stp16_put_echo_marker(d->tx);
	ret = stp16_modes_echo(&d->chain->wire, d->tx, d->echo, sizeof(d->echo));
	if (ret)
		return ret;

	stp16_name_trouble(d->cause, sizeof(d->cause), &echo);
	d->stage = STP16_FAILED;

	return 0;
}

/*
 * A pass lights at most max_on outputs, all in one row. It is dark while the timing
 * is not known, and if there is nothing to test; it then still proves the chain whole.
 */
static void stp16_prepare_pass(struct stp16_detect *d, bool warm)
{
	unsigned int columns = d->chain->columns, row = 0, lit = 0, i = d->first;

	memset(d->pattern, 0, columns / 8);
	d->end = d->first;
	if (d->timing != STP16_TIMING_UNKNOWN && d->first < d->chain->outputs) {
		row = d->first / columns;
		for_each_set_bit_from(i, d->outputs, (row + 1) * columns) {
			stp16_pattern_set(d->pattern, columns / 8, i % columns);
			d->end = i + 1;
			if (++lit == d->max_on)
				break;
		}
	}

	stp16_put_marker(d->tx, d->timing_passes);
	d->pass.row = row;
	d->pass.twice = lit && !warm;
	d->pass.fetch = d->timing == STP16_TIMING_B;
}

static int stp16_run_jobs(struct stp16_detect *d)
{
	/* The first result after power-up is invalid, and the chips can lose power unseen. */
	bool warm = false;
	int ret;

	while (d->stage == STP16_TESTING || d->stage == STP16_GARBLED) {
		if (d->stage == STP16_GARBLED) {
			ret = stp16_job_run(d->job, stp16_diagnose_job, d);
		} else {
			stp16_prepare_pass(d, warm);
			warm |= d->pass.twice;
			ret = stp16_job_run(d->job, stp16_test_job, d);
		}
		if (ret)
			return ret;
	}

	return 0;
}

/* A detection goes on after a pause no longer than itself, which at most doubles its age. */
static int stp16_begin_or_resume(struct stp16_detect *d, const unsigned long *outputs)
{
	unsigned int n = d->chain->outputs;
	ktime_t now = ktime_get_boottime();
	int ret;

	d->resumable &= ktime_sub(now, d->left) <= ktime_sub(d->left, d->began) &&
			bitmap_equal(d->outputs, outputs, n);

	ret = stp16_job_await_end(d->job);
	if (ret || d->resumable)
		return ret;

	d->resumable = true;
	d->stage = STP16_TESTING;
	d->began = now;
	bitmap_copy(d->outputs, outputs, n);
	bitmap_zero(d->faulty, n);
	d->first = find_first_bit(outputs, n);

	return 0;
}

/**
 * stp16_detect() - find the faulty ones among some outputs
 * @d: the chain's detection, which has one user at a time
 * @outputs: the outputs to test; no other is lit
 * @faulty: gets the result
 * @began: gets the time at which its oldest part was begun, on the clock that counts suspend
 *
 * Return: 0; -ERESTARTSYS after a signal; -ECANCELED if jobs are no longer taken;
 * -EIO if the chain is not as declared; or the bus's error.
 * stp16_detect_cause() explains the last two.
 */
int stp16_detect(struct stp16_detect *d, const unsigned long *outputs, unsigned long *faulty,
		 ktime_t *began)
{
	int ret;

	ret = stp16_begin_or_resume(d, outputs);
	if (!ret)
		ret = stp16_run_jobs(d);
	if (ret == -ERESTARTSYS || ret == -ECANCELED) {
		d->left = ktime_get_boottime();
		return ret;
	}

	d->resumable = false;
	if (ret) {
		snprintf(d->cause, sizeof(d->cause), "the bus failed: %pe", ERR_PTR(ret));
		return ret;
	}
	if (d->stage == STP16_FAILED)
		return -EIO;

	bitmap_copy(faulty, d->faulty, d->chain->outputs);
	*began = d->began;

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

	return names[READ_ONCE(d->timing)];
}

/* If not, the log says what is missing. */
bool stp16_detect_is_possible(const struct stp16_chain *chain)
{
	const struct stp16_wire *wire = &chain->wire;
	const char *no_bus = wire->bus->no_clock ?: wire->bus->no_sdo;
	struct device *dev = chain->dev;

	if (wire->lines)
		dev_info(dev, "no fault detection, PWM or /OE dimming: gpio-controller keeps /OE on\n");
	else if (wire->rows && wire->rows->register_len)
		dev_info(dev, "no fault detection with a row register\n");
	else if (!chain->chip->detects)
		dev_info(dev, "no fault detection: the %s has none\n", chain->chip->name);
	else if (!wire->le || !wire->oe || no_bus)
		dev_info(dev, "no fault detection without%s%s%s%s\n", wire->le ? "" : " le-gpios",
			 wire->oe ? "" : " oe-gpios", no_bus ? " " : "", no_bus ?: "");
	else
		return true;

	return false;
}

struct stp16_detect *stp16_detect_create(struct stp16_chain *chain, struct stp16_job *job,
					 u32 max_on)
{
	struct stp16_detect *d;

	d = devm_kzalloc(chain->dev, sizeof(*d), GFP_KERNEL);
	if (!d)
		return NULL;

	d->chain = chain;
	d->job = job;
	d->max_on = max_on;
	d->pass = (struct stp16_pass) {
		.pattern = d->pattern,
		.tx = d->tx,
		.rx = d->rx,
		.len = chain->columns / 8 + STP16_MARKER_LEN,
	};

	return d;
}
