// SPDX-License-Identifier: GPL-2.0
/* From a chain's child nodes to its LEDs. */

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/leds.h>
#include <linux/minmax.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/sort.h>
#include <linux/string.h>

#include "chain.h"
#include "dim/dim.h"

#define STP16_TOO_BRIGHT	"the LED would be lit in full, above its max-brightness"

static int stp16_read_reg(struct stp16_chain *chain, struct fwnode_handle *node, u32 *reg)
{
	if (!fwnode_property_present(node, "reg"))
		return dev_err_probe(chain->dev, -EINVAL, "%pfwP: reg is missing\n", node);

	return stp16_read_u32(chain->dev, node, "reg", 0, chain->outputs - 1, reg);
}

/* Applies @node's dot correction and current limit to @output. */
static int stp16_read_limits(struct stp16_chain *chain, struct fwnode_handle *node, u32 output)
{
	unsigned int chip = output % chain->columns / chain->chip->outputs;
	u32 limit = U32_MAX, ua;
	int ret;

	if (IS_ENABLED(CONFIG_LEDS_STP16_DIM)) {
		ret = stp16_dim_read_correction(chain, node, output);
		if (ret)
			return ret;
	}

	ret = stp16_read_u32(chain->dev, node, "led-max-microamp", 0, U32_MAX, &limit);
	if (ret || !chain->num_microamp)
		return ret;

	ua = chain->microamp[chain->num_microamp > 1 ? chip : 0];
	if (ua > limit)
		return dev_err_probe(chain->dev, -EINVAL,
				     "%pfwP: led-max-microamp is %u, but st,rext-ohms gives %u\n",
				     node, limit, ua);

	return 0;
}

static void stp16_warn_child(struct stp16_chain *chain, struct fwnode_handle *node)
{
	if (!chain->num_microamp)
		stp16_warn_ignored(chain->dev, node, "led-max-microamp",
				   "no current is known from st,rext-ohms");

	if (!chain->dim)
		stp16_warn_ignored(chain->dev, node, "st,dot-correction", STP16_NO_DIM);
}

/* Gives @spec the output that @node describes. */
static int stp16_read_output(struct stp16_chain *chain, struct stp16_led_spec *spec,
			     struct fwnode_handle *node)
{
	struct stp16_color color = { .intensity = STP16_FULL };
	int ret;

	ret = stp16_read_reg(chain, node, &color.output);
	if (ret)
		return ret;

	ret = stp16_read_u32(chain->dev, node, "color", 0, LED_COLOR_ID_MAX - 1, &color.id);
	if (ret)
		return ret;

	if (spec->multicolor) {
		ret = stp16_read_limits(chain, spec->node, color.output);
		if (ret)
			return ret;

		ret = stp16_read_u32(chain->dev, node, "default-intensity", 0, STP16_FULL,
				     &color.intensity);
		if (ret)
			return ret;
	}

	ret = stp16_read_limits(chain, node, color.output);
	if (ret)
		return ret;

	if (__test_and_set_bit(color.output, chain->declared))
		return dev_err_probe(chain->dev, -EINVAL, "%pfwP: reg %u is used twice\n",
				     node, color.output);

	spec->colors[spec->num_colors++] = color;

	return 0;
}

static int stp16_compare_colors(const void *a, const void *b)
{
	const struct stp16_color *x = a, *y = b;

	if (x->id != y->id)
		return (int)x->id - (int)y->id;

	return (int)x->output - (int)y->output;
}

static int stp16_read_colors(struct stp16_chain *chain, struct stp16_led_spec *spec)
{
	struct fwnode_handle *node = spec->node;
	struct device *dev = chain->dev;
	u32 lowest = U32_MAX, id;
	int ret;

	if (!IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR))
		return dev_err_probe(dev, -EINVAL,
				     "%pfwP: needs a kernel with CONFIG_LEDS_CLASS_MULTICOLOR\n",
				     node);

	ret = stp16_read_u32(dev, node, "color", 0, LED_COLOR_ID_MAX - 1, &id);
	if (ret)
		return ret;

	fwnode_for_each_available_child_node_scoped(node, child) {
		if (!fwnode_property_present(child, "color"))
			return dev_err_probe(dev, -EINVAL, "%pfwP: color is missing\n", child);

		if (spec->num_colors == LED_COLOR_ID_MAX)
			return dev_err_probe(dev, -EINVAL, "%pfwP: has more than %d colors\n",
					     node, LED_COLOR_ID_MAX);

		ret = stp16_read_output(chain, spec, child);
		if (ret)
			return ret;

		lowest = min(lowest, spec->colors[spec->num_colors - 1].output);
		stp16_warn_child(chain, child);
	}

	if (!spec->num_colors)
		return dev_err_probe(dev, -EINVAL, "%pfwP: has no led children\n", node);

	if (spec->output != lowest)
		return dev_err_probe(dev, -EINVAL,
				     "%pfwP: reg is %u, must be its lowest output, %u\n",
				     node, spec->output, lowest);

	/* Applying an overlay may reverse its nodes, and multi_index should not depend on that. */
	sort(spec->colors, spec->num_colors, sizeof(*spec->colors), stp16_compare_colors, NULL);

	return 0;
}

static int stp16_read_max_brightness(struct device *dev, struct stp16_led_spec *spec)
{
	u32 limit = STP16_FULL;
	int ret;

	ret = stp16_read_u32(dev, spec->node, "max-brightness", 1, U32_MAX, &limit);
	if (ret)
		return ret;

	if (limit > STP16_FULL)
		stp16_warn_ignored(dev, spec->node, "max-brightness", "no level is above 255");

	/* Without dimming the greatest brightness is 1, so a limit of 1 then allows full light. */
	spec->limited = limit < STP16_FULL && limit != STP16_MAX_BRIGHTNESS;
	spec->limit = min_t(u32, limit, STP16_MAX_BRIGHTNESS);

	if (spec->limited)
		stp16_warn_ignored(dev, spec->node, "panic-indicator", STP16_TOO_BRIGHT);

	return 0;
}

static int stp16_read_default_state(struct device *dev, struct stp16_led_spec *spec)
{
	u32 brightness = U32_MAX;
	const char *state = "";
	int ret;

	ret = stp16_read_u32(dev, spec->node, "default-brightness", 0, U32_MAX, &brightness);
	if (ret)
		return ret;

	/* fwnode_property_match_string() allocates, and its failure would look like "off". */
	fwnode_property_read_string(spec->node, "default-state", &state);
	if (!strcmp(state, "on")) {
		spec->brightness = min(brightness, spec->limit);
		return 0;
	}

	stp16_warn_ignored(dev, spec->node, "default-brightness", "default-state is not \"on\"");

	/* The latch cannot be read, so there is nothing to "keep". */
	if (strcmp(state, "off"))
		stp16_warn_ignored(dev, spec->node, "default-state",
				   "only \"on\" and \"off\" are possible");

	return 0;
}

static int stp16_read_retain(struct stp16_chain *chain, const struct stp16_led_spec *spec,
			     const char *name, unsigned long *keep)
{
	if (!fwnode_property_present(spec->node, name))
		return 0;

	if (chain->rows > 1)
		return dev_err_probe(chain->dev, -EINVAL, "%pfwP: %s would leave a row on\n",
				     spec->node, name);

	/* Nothing dims an LED while the system is stopped. */
	if (spec->limited) {
		stp16_warn_ignored(chain->dev, spec->node, name, STP16_TOO_BRIGHT);
		return 0;
	}

	for (unsigned int i = 0; i < spec->num_colors; i++)
		__set_bit(spec->colors[i].output, keep);

	return 0;
}

static int stp16_read_led(struct stp16_chain *chain, struct stp16_led_spec *spec)
{
	struct fwnode_handle *node = spec->node;
	struct device *dev = chain->dev;
	const char *text;
	int ret;

	ret = stp16_read_reg(chain, node, &spec->output);
	if (ret)
		return ret;

	ret = stp16_read_name(dev, node, "label", &text);
	if (ret)
		return ret;

	ret = stp16_read_name(dev, node, "function", &text);
	if (ret)
		return ret;

	if (spec->multicolor)
		ret = stp16_read_colors(chain, spec);
	else
		ret = stp16_read_output(chain, spec, node);
	if (ret)
		return ret;

	ret = stp16_read_max_brightness(dev, spec);
	if (ret)
		return ret;

	ret = stp16_read_retain(chain, spec, "retain-state-suspended", chain->keep_suspend);
	if (ret)
		return ret;

	ret = stp16_read_retain(chain, spec, "retain-state-shutdown", chain->keep_shutdown);
	if (ret)
		return ret;

	return stp16_read_default_state(dev, spec);
}

static int stp16_add_child(struct stp16_chain *chain, struct fwnode_handle *node)
{
	struct stp16_led_spec spec = {
		.node = node,
		.multicolor = str_has_prefix(fwnode_get_name(node), "multi-led"),
	};
	int ret;

	ret = stp16_read_led(chain, &spec);
	if (ret)
		return ret;

	stp16_warn_child(chain, node);

	/* Its outputs stay declared, so they do not become GPIO lines. */
	if (spec.limited && !IS_ENABLED(CONFIG_LEDS_STP16_DIM)) {
		dev_warn(chain->dev, "%pfwP: is left dark, as max-brightness cannot be kept: %s\n",
			 node, STP16_NO_DIM);
		return 0;
	}

	return stp16_leds_add(chain, &spec);
}

static int stp16_add_all_outputs(struct stp16_chain *chain)
{
	struct stp16_led_spec spec = {
		.limit = STP16_MAX_BRIGHTNESS,
		.num_colors = 1,
		.colors[0].intensity = STP16_FULL,
	};
	int ret;

	for (; spec.output < chain->outputs; spec.output++) {
		spec.colors[0].output = spec.output;
		__set_bit(spec.output, chain->declared);
		ret = stp16_leds_add(chain, &spec);
		if (ret)
			return ret;
	}

	return 0;
}

/* Registers the chain's LEDs, and fills in the bitmaps that say which outputs they have. */
int stp16_add_children(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	bool lines = chain->wire.lines;
	int ret;

	/* Disabling the last child must not bring every other output to life. */
	if (!lines && !device_get_child_node_count(dev) && !of_get_child_count(dev_of_node(dev)))
		return stp16_add_all_outputs(chain);

	device_for_each_child_node_scoped(dev, node) {
		if (lines && fwnode_property_present(node, "gpio-hog"))
			continue;

		ret = stp16_add_child(chain, node);
		if (ret)
			return ret;
	}

	return 0;
}
