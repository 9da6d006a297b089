// SPDX-License-Identifier: GPL-2.0
/* A chain's files: see Documentation/ABI/testing/sysfs-driver-leds-stp16. */

#include <linux/device.h>
#include <linux/export.h>
#include <linux/sysfs.h>

#include "chain.h"
#include "dim/dim.h"
#include "lamp.h"

static ssize_t label_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", chain->label);
}
static DEVICE_ATTR_RO(label);

static ssize_t rows_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", chain->rows);
}
static DEVICE_ATTR_RO(rows);

static ssize_t output_current_microamp_show(struct device *dev, struct device_attribute *attr,
					    char *buf)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);
	int i, len = 0;

	for (i = 0; i < chain->num_microamp; i++)
		len += sysfs_emit_at(buf, len, "%u ", chain->microamp[i]);
	buf[len - 1] = '\n';

	return len;
}
static DEVICE_ATTR_RO(output_current_microamp);

static ssize_t lamp_test_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", stp16_lamp_ms_left(dev_get_drvdata(dev)));
}

static ssize_t lamp_test_ms_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	u32 ms;
	int ret;

	ret = stp16_parse_u32(buf, count, 0, STP16_MAX_LAMP_TEST_MS, &ms);
	if (ret)
		return ret;

	stp16_lamp_test(dev_get_drvdata(dev), ms);

	return count;
}
static DEVICE_ATTR_RW(lamp_test_ms);

static struct attribute *stp16_attrs[] = {
	&dev_attr_label.attr,
	&dev_attr_rows.attr,
	&dev_attr_output_current_microamp.attr,
	&dev_attr_lamp_test_ms.attr,
	NULL
};

static umode_t stp16_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	struct stp16_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));

	if (attr == &dev_attr_output_current_microamp.attr && !chain->num_microamp)
		return 0;

	return attr->mode;
}

static const struct attribute_group stp16_group = {
	.attrs = stp16_attrs,
	.is_visible = stp16_is_visible,
};

const struct attribute_group *stp16_groups[] = {
	&stp16_group,
#ifdef CONFIG_LEDS_STP16_DIM
	&stp16_dim_group,
#endif
	NULL
};
EXPORT_SYMBOL_NS_GPL(stp16_groups, "LEDS_STP16");

/* sysfs keeps @off and @count within the size of the file. */
static ssize_t frame_read(struct file *file, struct kobject *kobj,
			  const struct bin_attribute *attr, char *buf, loff_t off, size_t count)
{
	struct stp16_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));

	stp16_levels_read_frame(chain, (u8 *)buf, off, count);

	return count;
}

static ssize_t frame_write(struct file *file, struct kobject *kobj,
			   const struct bin_attribute *attr, char *buf, loff_t off, size_t count)
{
	stp16_leds_write_frame(dev_get_drvdata(kobj_to_dev(kobj)), (u8 *)buf, off, count);

	return count;
}

static const BIN_ATTR(frame, 0644, frame_read, frame_write, 0);

static ssize_t lamp_test_frame_read(struct file *file, struct kobject *kobj,
				    const struct bin_attribute *attr, char *buf, loff_t off,
				    size_t count)
{
	stp16_levels_read_test(dev_get_drvdata(kobj_to_dev(kobj)), (u8 *)buf, off, count);

	return count;
}

static ssize_t lamp_test_frame_write(struct file *file, struct kobject *kobj,
				     const struct bin_attribute *attr, char *buf, loff_t off,
				     size_t count)
{
	stp16_levels_write_test(dev_get_drvdata(kobj_to_dev(kobj)), (u8 *)buf, off, count);

	return count;
}

static const BIN_ATTR(lamp_test_frame, 0644, lamp_test_frame_read, lamp_test_frame_write, 0);

int stp16_sysfs_add(struct stp16_chain *chain)
{
	int ret;

	ret = stp16_sysfs_add_sized(chain, &bin_attr_lamp_test_frame);
	if (ret)
		return ret;

	return stp16_sysfs_add_sized(chain, &bin_attr_frame);
}
