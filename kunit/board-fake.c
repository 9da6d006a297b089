// SPDX-License-Identifier: GPL-2.0
/* The chips' model behind a fake GPIO chip and SPI controller, with software nodes for firmware. */

#include <kunit/device.h>
#include <kunit/test.h>
#include <linux/gpio/machine.h>
#include <linux/pinctrl/machine.h>
#include <linux/pinctrl/pinctrl-state.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/spi/spi.h>
#include <linux/string.h>

#include "board-fake.h"
#include "user-fake.h"

#define FAKE_NAME	"stp16-fake"
#define FAKE_SPI_HZ	50000000
#define FAKE_MAX_PROPS	12

/* Kernels find a GPIO chip by its node, or by a label that is the node's name. */
static const struct software_node pins_node = { .name = FAKE_NAME };

static int fake_gpio_set(struct gpio_chip *gpio, unsigned int pin, int high)
{
	struct stp16_fake *fake = gpiochip_get_data(gpio);

	might_sleep_if(gpio->can_sleep);
	stp16_chips_set(&fake->chips, pin, high);

	return 0;
}

static int fake_gpio_get(struct gpio_chip *gpio, unsigned int pin)
{
	struct stp16_fake *fake = gpiochip_get_data(gpio);

	might_sleep_if(gpio->can_sleep);

	return stp16_chips_get(&fake->chips, pin);
}

static int fake_gpio_output(struct gpio_chip *gpio, unsigned int pin, int high)
{
	struct stp16_fake *fake = gpiochip_get_data(gpio);

	set_bit(pin, &fake->driven);

	return fake_gpio_set(gpio, pin, high);
}

static int fake_gpio_input(struct gpio_chip *gpio, unsigned int pin)
{
	struct stp16_fake *fake = gpiochip_get_data(gpio);

	clear_bit(pin, &fake->driven);

	return 0;
}

static int fake_gpio_get_direction(struct gpio_chip *gpio, unsigned int pin)
{
	struct stp16_fake *fake = gpiochip_get_data(gpio);

	return test_bit(pin, &fake->driven) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static void add_gpio_chip(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	fake->gpio = (struct gpio_chip) {
		.label = FAKE_NAME,
		.parent = fake->host,
		.fwnode = software_node_fwnode(&pins_node),
		.base = -1,
		.ngpio = STP16_PINS,
		.can_sleep = fake->board.sleeps,
		.get_direction = fake_gpio_get_direction,
		.direction_input = fake_gpio_input,
		.direction_output = fake_gpio_output,
		.get = fake_gpio_get,
		.set = fake_gpio_set,
	};
	KUNIT_ASSERT_EQ(test, devm_gpiochip_add_data(fake->host, &fake->gpio, fake), 0);
}

/* Without le-gpios, LE is the chip select. While a GPIO drives CLK, no clock gets through. */
static int fake_spi_transfer(struct spi_controller *ctlr, struct spi_device *spi,
			     struct spi_transfer *xfer)
{
	struct stp16_fake *fake = spi_controller_get_devdata(ctlr);
	bool latches = fake->board.unwired & BIT(STP16_PIN_LE);
	struct stp16_chips *chips = &fake->chips;
	const u8 *tx = xfer->tx_buf;
	u8 *rx = xfer->rx_buf;
	unsigned int i;

	if (READ_ONCE(fake->spi_fails) || test_bit(STP16_PIN_CLK, &fake->driven))
		return STP16_FAKE_ERROR;

	*(rx ? &fake->read_hz : &fake->write_hz) = xfer->speed_hz;
	if (latches)
		stp16_chips_set(chips, STP16_PIN_LE, false);

	for (i = 0; i < 8 * xfer->len; i++) {
		stp16_chips_set(chips, STP16_PIN_SDI, tx[i / 8] & BIT(7 - i % 8));
		if (rx)
			rx[i / 8] = rx[i / 8] << 1 | stp16_chips_get(chips, STP16_PIN_SDO);
		stp16_chips_set(chips, STP16_PIN_CLK, true);
		stp16_chips_set(chips, STP16_PIN_CLK, false);
	}

	if (latches)
		stp16_chips_set(chips, STP16_PIN_LE, true);

	return 0;
}

static void remove_pin_states(void *states)
{
	pinctrl_unregister_mappings(states);
}

static void add_pin_states(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	const struct pinctrl_map both[] = {
		PIN_MAP_DUMMY_STATE(dev_name(fake->host), PINCTRL_STATE_DEFAULT),
		PIN_MAP_DUMMY_STATE(dev_name(fake->host), "gpio"),
	};
	struct pinctrl_map *states = devm_kmemdup(fake->host, both, sizeof(both), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, states);
	KUNIT_ASSERT_EQ(test, pinctrl_register_mappings(states, ARRAY_SIZE(both)), 0);
	KUNIT_ASSERT_EQ(test, devm_add_action_or_reset(fake->host, remove_pin_states, states), 0);
}

static void add_spi_device(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	struct spi_board_info info = { .max_speed_hz = FAKE_SPI_HZ, .swnode = &fake->nodes[0] };
	struct spi_controller *ctlr;
	struct spi_device *spi;

	if (!fake->board.no_pin_states)
		add_pin_states(test);

	ctlr = devm_spi_alloc_host(fake->host, 0);
	KUNIT_ASSERT_NOT_NULL(test, ctlr);
	ctlr->bus_num = -1;
	ctlr->transfer_one = fake_spi_transfer;
	spi_controller_set_devdata(ctlr, fake);
	KUNIT_ASSERT_EQ(test, devm_spi_register_controller(fake->host, ctlr), 0);

	strscpy(info.modalias, fake->board.chip);
	spi = spi_new_device(ctlr, &info);
	KUNIT_ASSERT_NOT_NULL(test, spi);
	fake->dev = &spi->dev;
}

static void add_platform_device(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	struct platform_device *pdev;
	int ret;

	pdev = platform_device_alloc(fake->board.chip, PLATFORM_DEVID_AUTO);
	KUNIT_ASSERT_NOT_NULL(test, pdev);

	ret = device_add_software_node(&pdev->dev, &fake->nodes[0]);
	if (!ret)
		ret = platform_device_add(pdev);
	if (ret)
		platform_device_put(pdev);
	KUNIT_ASSERT_EQ(test, ret, 0);
	fake->dev = &pdev->dev;
}

static void remove_device(struct stp16_fake *fake)
{
	device_release_driver(fake->dev);
	if (fake->board.spi) {
		spi_unregister_device(to_spi_device(fake->dev));
	} else {
		device_remove_software_node(fake->dev);
		platform_device_unregister(to_platform_device(fake->dev));
	}
}

static struct property_entry make_property(struct stp16_fake *fake, const struct stp16_entry *entry)
{
	switch (entry->kind) {
	case STP16_ENTRY_NUMBERS:
		return PROPERTY_ENTRY_U32_ARRAY_LEN(entry->name, entry->numbers, entry->count);
	case STP16_ENTRY_TEXT:
		return PROPERTY_ENTRY_STRING(entry->name, entry->text);
	case STP16_ENTRY_GPIO:
		return PROPERTY_ENTRY_REF_ARRAY_LEN(entry->name, &fake->pins[entry->numbers[0]], 1);
	default:
		return PROPERTY_ENTRY_BOOL(entry->name);
	}
}

static void put_own_properties(struct stp16_fake *fake, struct property_entry *next)
{
	static const char * const names[] = {
		"clk-gpios", "sdi-gpios", "sdo-gpios", "le-gpios", "oe-gpios",
	};
	const struct stp16_board *board = &fake->board;
	const char *rows = board->addressed ? "row-address-gpios" : "row-gpios";
	unsigned long unwired = board->unwired;
	unsigned int pin;

	if (board->spi)
		unwired |= BIT(STP16_PIN_SDI) | BIT(STP16_PIN_SDO);

	for (pin = 0; pin < ARRAY_SIZE(names); pin++)
		if (!(unwired & BIT(pin)))
			*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN(names[pin], &fake->pins[pin], 1);
	if (board->row_lines)
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN(rows, &fake->pins[STP16_PIN_ROW],
						       board->row_lines);
	if (board->length > 1)
		*next++ = PROPERTY_ENTRY_U32("st,chain-length", board->length);
	*next = PROPERTY_ENTRY_STRING("label", "fake");
}

/* Adds a node with the properties up to the next node's, and returns that place. */
static const struct stp16_entry *add_node(struct kunit *test, const struct stp16_entry *head,
					  const struct software_node *parent,
					  const struct stp16_entry *entry)
{
	struct stp16_fake *fake = test->priv;
	struct software_node *node = &fake->nodes[fake->num_nodes];
	struct property_entry *all, *next;

	/* Half of the room is for the board's own. */
	all = kunit_kcalloc(test, 2 * FAKE_MAX_PROPS, sizeof(*all), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, all);
	KUNIT_ASSERT_LT(test, fake->num_nodes, STP16_MAX_NODES);

	for (next = all; entry && entry->kind > STP16_ENTRY_SUBNODE; entry++) {
		KUNIT_ASSERT_LT(test, next - all, FAKE_MAX_PROPS);
		*next++ = make_property(fake, entry);
	}
	if (head->count > 0)
		*next++ = PROPERTY_ENTRY_U32("reg", head->numbers[0]);
	if (head->count > 1)
		*next++ = PROPERTY_ENTRY_U32("color", head->numbers[1]);
	if (!parent)
		put_own_properties(fake, next);

	*node = SOFTWARE_NODE(head->name, property_entries_dup(all), parent);
	KUNIT_ASSERT_FALSE(test, IS_ERR(node->properties));
	KUNIT_ASSERT_EQ(test, software_node_register(node), 0);
	fake->num_nodes++;

	/* Removing an LED drops a reference to its software node, which adding it did not take. */
	fwnode_handle_get(software_node_fwnode(node));

	return entry;
}

static void add_nodes(struct kunit *test)
{
	static const struct stp16_entry chain = STP16_NODE("chain");
	struct stp16_fake *fake = test->priv;
	const struct software_node *child = NULL;
	const struct stp16_entry *entry;
	unsigned int pin;

	for (pin = 0; pin < STP16_PINS; pin++)
		fake->pins[pin] = SOFTWARE_NODE_REFERENCE(&pins_node, pin, GPIO_ACTIVE_HIGH);
	fake->pins[STP16_PIN_OE].args[1] = GPIO_ACTIVE_LOW;

	entry = add_node(test, &chain, NULL, fake->board.firmware);
	while (entry && entry->kind != STP16_ENTRY_END) {
		if (entry->kind == STP16_ENTRY_NODE) {
			child = &fake->nodes[fake->num_nodes];
			entry = add_node(test, entry, &fake->nodes[0], entry + 1);
		} else {
			entry = add_node(test, entry, child, entry + 1);
		}
	}
}

static void remove_nodes(struct stp16_fake *fake)
{
	struct software_node *node;

	while (fake->num_nodes) {
		node = &fake->nodes[--fake->num_nodes];
		software_node_unregister(node);
		fwnode_handle_put(software_node_fwnode(node));
		property_entries_free(node->properties);
	}
}

/* Returns whether probe succeeded. */
bool stp16_fake_try_bind(struct kunit *test, const struct stp16_board *board)
{
	struct stp16_fake *fake = test->priv;
	struct stp16_chips *chips = &fake->chips;

	fake->board = *board;
	fake->board.chip = board->chip ?: "stp16dpp05";
	fake->board.length = board->length ?: 2;

	chips->outputs = fake->board.length * (strstarts(fake->board.chip, "stp08") ? 8 : 16);
	chips->row_lines = board->row_lines;
	chips->addressed = board->addressed;
	KUNIT_ASSERT_LE(test, chips->outputs, STP16_FAKE_PIXELS);
	stp16_chips_set(chips, STP16_PIN_OE, !(board->unwired & BIT(STP16_PIN_OE)));
	stp16_chips_power_up(chips, fake->wakes_detecting);
	stp16_chips_forget(chips);

	add_gpio_chip(test);
	add_nodes(test);
	if (board->spi)
		add_spi_device(test);
	else
		add_platform_device(test);

	return fake->dev->driver;
}

void stp16_fake_bind(struct kunit *test, const struct stp16_board *board)
{
	KUNIT_ASSERT_TRUE(test, stp16_fake_try_bind(test, board));
}

void stp16_fake_unbind(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	device_release_driver(fake->dev);
}

void stp16_fake_suspend(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	if (!IS_ENABLED(CONFIG_PM_SLEEP))
		kunit_skip(test, "the kernel lacks CONFIG_PM_SLEEP");

	KUNIT_ASSERT_EQ(test, fake->dev->driver->pm->suspend(fake->dev), 0);
}

void stp16_fake_resume(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;

	KUNIT_ASSERT_EQ(test, fake->dev->driver->pm->resume(fake->dev), 0);
}

void stp16_fake_shutdown(struct kunit *test)
{
	struct stp16_fake *fake = test->priv;
	struct device *dev = fake->dev;

	if (dev->bus->shutdown)
		dev->bus->shutdown(dev);
	else
		dev->driver->shutdown(dev);
}

static void remove_chain(void *data)
{
	struct kunit *test = data;
	struct stp16_fake *fake = test->priv;

	if (fake->dev)
		remove_device(fake);
	remove_nodes(fake);

	if (fake->chips.breach)
		KUNIT_FAIL(test, "%s", fake->chips.breach);
}

static void remove_pins_node(void *unused)
{
	software_node_unregister(&pins_node);
}

int stp16_fake_init(struct kunit *test)
{
	struct stp16_fake *fake;

	fake = kunit_kzalloc(test, sizeof(*fake), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, fake);
	test->priv = fake;
	stp16_chips_init(&fake->chips);
	stp16_user_init(test);

	KUNIT_ASSERT_EQ(test, software_node_register(&pins_node), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, remove_pins_node, NULL), 0);

	fake->host = kunit_device_register(test, FAKE_NAME);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, fake->host);

	return kunit_add_action_or_reset(test, remove_chain, test);
}
