// SPDX-License-Identifier: GPL-2.0
/* What the sysfs files of all parts share: parsing values, and files of a byte for each output. */

#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "chain.h"

/**
 * struct stp16_sized_file - a binary file that has a byte for each output
 * @dev: the chain's device
 * @attr: the file
 */
struct stp16_sized_file {
	struct device *dev;
	const struct bin_attribute attr;
};

/* Text may end with a NUL, as libiio writes it, but nothing else may follow that. */
bool stp16_is_text(const char *buf, size_t count)
{
	size_t len = strnlen(buf, count);

	return !memchr_inv(buf + len, 0, count - len);
}

/* Returns @buf without surrounding white space; empty if it is too long or not text. */
const char *stp16_parse_word(char word[STP16_WORD_SIZE], const char *buf, size_t count)
{
	if (!stp16_is_text(buf, count) || strscpy(word, buf, STP16_WORD_SIZE) < 0)
		return "";

	return strim(word);
}

int stp16_parse_u32(const char *buf, size_t count, u32 min, u32 max, u32 *value)
{
	char word[STP16_WORD_SIZE];

	if (kstrtou32(stp16_parse_word(word, buf, count), 10, value))
		return -EINVAL;

	return *value < min || *value > max ? -EINVAL : 0;
}

static void stp16_sysfs_remove_sized(void *data)
{
	struct stp16_sized_file *file = data;

	device_remove_bin_file(file->dev, &file->attr);
}

/* Adds a file like @model whose size is the chain's own, as no group can before Linux 6.13. */
int stp16_sysfs_add_sized(struct stp16_chain *chain, const struct bin_attribute *model)
{
	struct attribute attr = model->attr;
	struct stp16_sized_file *file;
	int ret;

	sysfs_attr_init(&attr);

	const struct stp16_sized_file sized = {
		.dev = chain->dev,
		.attr.attr = attr,
		.attr.size = chain->outputs,
		.attr.read = model->read,
		.attr.write = model->write,
	};

	file = devm_kmemdup(chain->dev, &sized, sizeof(sized), GFP_KERNEL);
	if (!file)
		return -ENOMEM;

	ret = device_create_bin_file(chain->dev, &file->attr);
	if (ret)
		return ret;

	return devm_add_action_or_reset(chain->dev, stp16_sysfs_remove_sized, file);
}
