// SPDX-License-Identifier: GPL-2.0
/*
 * A model of the chips, as far as the order of edges decides what they do. It
 * knows no time, so that no result depends on the machine's speed.
 */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/minmax.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "chips-fake.h"

#define GARBAGE		0xa5c3965a3c69d2b7ULL
#define FLASHES		4

/* Five clocks switch the mode. /OE is low on the second, and to enter, LE is high on the fourth. */
#define SWITCH_CLOCKS	GENMASK(4, 0)
#define SWITCH_LIT	BIT(3)
#define ENTER_LE	BIT(1)
#define SENSE_CLOCKS	3

static bool is_high(const struct stp16_chips *chips, enum stp16_fake_pin pin)
{
	return chips->pins & BIT(pin);
}

static unsigned long selected_rows(const struct stp16_chips *chips)
{
	unsigned long lines = chips->pins >> STP16_PIN_ROW;

	if (!chips->row_lines)
		return BIT(0);

	return chips->addressed ? BIT(lines % BITS_PER_LONG) : lines;
}

static void breach_if(struct stp16_chips *chips, bool broken, const char *rule)
{
	if (broken && !chips->breach)
		chips->breach = rule;
}

static void update_light(struct stp16_chips *chips)
{
	unsigned long rows = is_high(chips, STP16_PIN_OE) ? 0 : selected_rows(chips);
	struct stp16_view *view = &chips->view;
	u64 lit = 0, came_on;
	unsigned int i;

	breach_if(chips, hweight_long(rows) > 1, "two rows were lit at once");
	if (is_high(chips, STP16_PIN_LE))
		chips->latch = chips->shift;

	for_each_set_bit(i, &rows, STP16_FAKE_PIXELS / chips->outputs)
		lit |= (chips->latch & GENMASK_ULL(chips->outputs - 1, 0)) << (i * chips->outputs);

	for (came_on = lit & ~view->lit; came_on; came_on &= came_on - 1) {
		i = __ffs64(came_on);
		if (++chips->flashes[i] == FLASHES)
			view->flashing |= BIT_ULL(i);
	}

	view->ended |= view->lit & ~lit;
	view->lit = lit;
	view->seen |= lit;
	view->most_lit = max_t(unsigned int, view->most_lit, hweight64(lit));
}

static void watch_for_a_switch(struct stp16_chips *chips)
{
	bool lit = !is_high(chips, STP16_PIN_OE);

	chips->lit_samples = (chips->lit_samples << 1 | lit) & SWITCH_CLOCKS;
	chips->le_samples = (chips->le_samples << 1 | is_high(chips, STP16_PIN_LE)) & SWITCH_CLOCKS;
	breach_if(chips, (chips->le_samples & ENTER_LE) && chips->lit_samples != SWITCH_LIT,
		  "LE was high on a clock that does not enter detection");
	if (chips->lit_samples != SWITCH_LIT)
		return;

	if (!chips->le_samples) {
		chips->view.detecting = false;
	} else if (chips->le_samples == ENTER_LE && chips->damage != STP16_MISSES_ENTRY) {
		breach_if(chips, chips->view.detecting, "detection was entered twice");
		chips->view.detecting = true;
		chips->view.entries++;
	}
}

static void take_clock(struct stp16_chips *chips)
{
	bool sdi = is_high(chips, STP16_PIN_SDI) && chips->damage != STP16_SDI_CUT;

	chips->shift = chips->result_waits ? chips->result : chips->shift << 1 | sdi;
	chips->result_waits = false;
	chips->lit_clocks += !is_high(chips, STP16_PIN_OE);

	watch_for_a_switch(chips);
}

/* A fault reads as 0, and so does an output that is off. */
static void end_sensing(struct stp16_chips *chips)
{
	unsigned long rows = selected_rows(chips);

	if (chips->view.detecting && chips->lit_clocks >= SENSE_CLOCKS) {
		if (chips->cold || !rows)
			chips->result = 0;
		else
			chips->result = chips->latch &
					~(chips->faulty >> (__ffs(rows) * chips->outputs));

		chips->cold = false;
		chips->result_waits = chips->timing_b;
		if (!chips->timing_b)
			chips->shift = chips->result;
	}

	chips->lit_clocks = 0;
}

static void trace_edge(struct stp16_chips *chips, char edge)
{
	if (chips->traced < STP16_TRACE_SIZE - 1)
		chips->trace[chips->traced++] = edge;
}

void stp16_chips_set(struct stp16_chips *chips, enum stp16_fake_pin pin, bool high)
{
	guard(raw_spinlock_irqsave)(&chips->lock);

	if (is_high(chips, pin) == high)
		return;

	chips->pins ^= BIT(pin);
	if (pin == STP16_PIN_CLK) {
		if (high) {
			trace_edge(chips, '0' + is_high(chips, STP16_PIN_SDI));
			take_clock(chips);
		}
	} else if (pin == STP16_PIN_OE) {
		trace_edge(chips, high ? ')' : '(');
		if (high)
			end_sensing(chips);
	} else if (pin >= STP16_PIN_ROW) {
		trace_edge(chips, (high ? 'A' : 'a') + pin - STP16_PIN_ROW);
		breach_if(chips, !is_high(chips, STP16_PIN_OE), "a row changed in the light");
	} else {
		if (pin == STP16_PIN_LE)
			trace_edge(chips, high ? 'L' : 'l');
		breach_if(chips, is_high(chips, STP16_PIN_CLK), "SDI or LE changed with CLK high");
	}

	update_light(chips);
}

bool stp16_chips_get(struct stp16_chips *chips, enum stp16_fake_pin pin)
{
	guard(raw_spinlock_irqsave)(&chips->lock);

	if (pin != STP16_PIN_SDO)
		return is_high(chips, pin);

	if (chips->damage == STP16_SDO_LOW || chips->damage == STP16_SDO_HIGH)
		return chips->damage == STP16_SDO_HIGH;

	return chips->shift & BIT_ULL(chips->outputs - 1);
}

/* The chips may wake in any state, as they do after a reboot that leaves their power on. */
void stp16_chips_power_up(struct stp16_chips *chips, bool detecting)
{
	guard(raw_spinlock_irqsave)(&chips->lock);

	chips->shift = ~GARBAGE;
	chips->latch = GARBAGE;
	chips->cold = true;
	chips->view.detecting = detecting;
	update_light(chips);
}

struct stp16_view stp16_chips_look(struct stp16_chips *chips)
{
	guard(raw_spinlock_irqsave)(&chips->lock);

	return chips->view;
}

/* A trace that is full then begins again. */
void stp16_chips_copy_trace(struct stp16_chips *chips, char trace[STP16_TRACE_SIZE])
{
	guard(raw_spinlock_irqsave)(&chips->lock);

	memcpy(trace, chips->trace, chips->traced);
	trace[chips->traced] = '\0';
	if (chips->traced == STP16_TRACE_SIZE - 1)
		chips->traced = 0;
}

void stp16_chips_forget(struct stp16_chips *chips)
{
	struct stp16_view *view = &chips->view;

	guard(raw_spinlock_irqsave)(&chips->lock);

	*view = (struct stp16_view) { .lit = view->lit, .detecting = view->detecting };
	memset(chips->flashes, 0, sizeof(chips->flashes));
	chips->traced = 0;
	update_light(chips);
}

void stp16_chips_init(struct stp16_chips *chips)
{
	raw_spin_lock_init(&chips->lock);
	chips->pins = BIT(STP16_PIN_OE);
}
