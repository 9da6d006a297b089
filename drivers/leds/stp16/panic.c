// SPDX-License-Identifier: GPL-2.0
/*
 * A panic stops the worker, and the plane or the row that is latched would stay
 * fully lit for good. So it blanks the chain. Where no pin sleeps, it then
 * clears the chips, lights the panic indicators, and lets the panic trigger blink them.
 */

#include <linux/device.h>
#include <linux/irqflags.h>
#include <linux/overflow.h>
#include <linux/panic_notifier.h>
#include <linux/property.h>

#include "chain.h"
#include "panic.h"
#include "worker.h"

static bool stp16_panic_can_show(const struct stp16_chain *chain)
{
	const struct stp16_wire *wire = &chain->wire;

	return chain->panic->loads && !wire->lines && !wire->rows;
}

static void stp16_panic_assign(struct stp16_led *led, bool on)
{
	struct stp16_chain *chain = led->chain;

	for (unsigned int i = 0; i < led->mc.num_colors; i++)
		stp16_pattern_assign(chain->panic->pattern, chain->wire.len, led->colors[i].channel,
				     on);
}

/* Makes @led an indicator, if its @node asks for that. */
void stp16_panic_add_led(struct stp16_led *led, const struct fwnode_handle *node)
{
	struct stp16_chain *chain = led->chain;

	if (!stp16_panic_can_show(chain)) {
		stp16_warn_ignored(chain->dev, node, "panic-indicator",
				   "it needs plain LEDs on GPIOs that do not sleep");
	} else if (fwnode_property_present(node, "panic-indicator")) {
		led->mc.led_cdev.flags |= LED_PANIC_INDICATOR;
		stp16_panic_assign(led, true);
	}
}

/* Returns false unless the system has panicked. Then it sets an indicator, which nothing dims. */
bool stp16_panic_set_led(struct stp16_led *led, bool on)
{
	struct stp16_chain *chain = led->chain;
	unsigned long flags;

	if (likely(!READ_ONCE(chain->panic->has_begun)))
		return false;

	if (led->mc.led_cdev.flags & LED_PANIC_INDICATOR) {
		/* Timers run again in a panic's last loop. */
		local_irq_save(flags);
		stp16_panic_assign(led, on);
		stp16_wire_show(&chain->wire, chain->panic->pattern);
		local_irq_restore(flags);
	}

	return true;
}

static int stp16_panic_notify(struct notifier_block *notifier, unsigned long event, void *message)
{
	struct stp16_panic *panic = container_of(notifier, struct stp16_panic, notifier);
	struct stp16_chain *chain = panic->chain;

	WRITE_ONCE(panic->has_begun, true);
	stp16_worker_panic(chain);
	stp16_wire_panic(&chain->wire);

	/* The worker may have been stopped in the middle of a detection, so reset the chips. */
	if (panic->loads && !stp16_wire_reset(&chain->wire))
		stp16_wire_show(&chain->wire, panic->pattern);

	return NOTIFY_DONE;
}

static void stp16_panic_unwatch(void *notifier)
{
	atomic_notifier_chain_unregister(&panic_notifier_list, notifier);
}

int stp16_panic_watch(struct stp16_chain *chain)
{
	struct notifier_block *notifier = &chain->panic->notifier;

	/* Ahead of the notifiers that never return */
	notifier->priority = INT_MAX;
	notifier->notifier_call = stp16_panic_notify;
	atomic_notifier_chain_register(&panic_notifier_list, notifier);

	return devm_add_action_or_reset(chain->dev, stp16_panic_unwatch, notifier);
}

int stp16_panic_init(struct stp16_chain *chain)
{
	chain->panic = devm_kzalloc(chain->dev, struct_size(chain->panic, pattern, chain->wire.len),
				    GFP_KERNEL);
	if (!chain->panic)
		return -ENOMEM;

	chain->panic->chain = chain;
	chain->panic->loads = stp16_wire_is_atomic(&chain->wire) &&
			      !device_property_present(chain->dev, "pwms");

	return 0;
}
