// SPDX-License-Identifier: GPL-2.0
/* Dimming's settings and their files: see Documentation/ABI/testing/sysfs-driver-leds-stp16. */

#include <linux/array_size.h>
#include <linux/capability.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "dim.h"
#include "refresh.h"

#define STP16_DEFAULT_HZ		250
#define STP16_DEFAULT_CPU_PERCENT	25

static const char * const stp16_curves[] = {
	[STP16_CURVE_LINEAR] = "linear",
	[STP16_CURVE_CIE1931] = "cie1931",
};

/* It works in any context. */
u32 stp16_dim_get(struct stp16_chain *chain, enum stp16_setting setting)
{
	return READ_ONCE(chain->dim->settings.values[setting]);
}

void stp16_dim_set(struct stp16_chain *chain, enum stp16_setting setting, u32 value)
{
	struct stp16_settings *settings = &chain->dim->settings;

	scoped_guard(spinlock, &settings->lock)
		WRITE_ONCE(settings->values[setting], value);

	if (setting == STP16_SET_CURVE)
		stp16_levels_set_curve(chain, value);
	stp16_levels_touch(chain);
}

void stp16_settings_take(struct stp16_settings *settings, struct stp16_scene *scene)
{
	guard(spinlock)(&settings->lock);

	memcpy(scene->settings, settings->values, sizeof(scene->settings));
	memcpy(scene->corrections, settings->corrections, scene->outputs);
}

static ssize_t stp16_show_setting(struct device *dev, enum stp16_setting setting, char *buf)
{
	return sysfs_emit(buf, "%u\n", stp16_dim_get(dev_get_drvdata(dev), setting));
}

static ssize_t stp16_store_setting(struct device *dev, enum stp16_setting setting, u32 min, u32 max,
				   const char *buf, size_t count)
{
	u32 value;

	if (stp16_parse_u32(buf, count, min, max, &value))
		return -EINVAL;

	stp16_dim_set(dev_get_drvdata(dev), setting, value);

	return count;
}

static ssize_t global_brightness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return stp16_show_setting(dev, STP16_SET_GLOBAL, buf);
}

static ssize_t global_brightness_store(struct device *dev, struct device_attribute *attr,
				       const char *buf, size_t count)
{
	return stp16_store_setting(dev, STP16_SET_GLOBAL, 0, STP16_FULL, buf, count);
}
static DEVICE_ATTR_RW(global_brightness);

static ssize_t refresh_hz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return stp16_show_setting(dev, STP16_SET_HZ, buf);
}

static ssize_t refresh_hz_store(struct device *dev, struct device_attribute *attr,
				const char *buf, size_t count)
{
	return stp16_store_setting(dev, STP16_SET_HZ, STP16_MIN_HZ, STP16_MAX_HZ, buf, count);
}
static DEVICE_ATTR_RW(refresh_hz);

static ssize_t max_cpu_percent_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return stp16_show_setting(dev, STP16_SET_CPU_PERCENT, buf);
}

static ssize_t max_cpu_percent_store(struct device *dev, struct device_attribute *attr,
				     const char *buf, size_t count)
{
	/* It hands out real-time CPU time, whatever mode udev gives the file. */
	if (!capable(CAP_SYS_NICE))
		return -EPERM;

	return stp16_store_setting(dev, STP16_SET_CPU_PERCENT, STP16_MIN_CPU_PERCENT,
				   STP16_MAX_CPU_PERCENT, buf, count);
}
static DEVICE_ATTR_RW(max_cpu_percent);

static ssize_t actual_refresh_hz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_figures figures;

	stp16_dim_read_figures(dev_get_drvdata(dev), &figures);

	return sysfs_emit(buf, "%u\n", figures.hz);
}
static DEVICE_ATTR_RO(actual_refresh_hz);

static ssize_t brightness_curve_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);
	u32 curve = stp16_dim_get(chain, STP16_SET_CURVE);
	int i, len = 0;

	for (i = 0; i < ARRAY_SIZE(stp16_curves); i++)
		len += sysfs_emit_at(buf, len, i == curve ? "[%s] " : "%s ", stp16_curves[i]);
	buf[len - 1] = '\n';

	return len;
}

static ssize_t brightness_curve_store(struct device *dev, struct device_attribute *attr,
				      const char *buf, size_t count)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);
	char word[STP16_WORD_SIZE];
	const char *name = stp16_parse_word(word, buf, count);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(stp16_curves); i++)
		if (!strcasecmp(name, stp16_curves[i]))
			break;
	if (i == ARRAY_SIZE(stp16_curves))
		return -EINVAL;

	stp16_dim_set(chain, STP16_SET_CURVE, i);

	return count;
}
static DEVICE_ATTR_RW(brightness_curve);

static struct attribute *stp16_dim_attrs[] = {
	&dev_attr_global_brightness.attr,
	&dev_attr_brightness_curve.attr,
	&dev_attr_refresh_hz.attr,
	&dev_attr_max_cpu_percent.attr,
	&dev_attr_actual_refresh_hz.attr,
	NULL
};

const struct attribute_group stp16_dim_group = {
	.attrs = stp16_dim_attrs,
};

/* sysfs keeps @off and @count within the size of the file. */
static ssize_t dot_correction_read(struct file *file, struct kobject *kobj,
				   const struct bin_attribute *attr, char *buf, loff_t off,
				   size_t count)
{
	struct stp16_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	struct stp16_settings *settings = &chain->dim->settings;

	guard(spinlock)(&settings->lock);

	memcpy(buf, &settings->corrections[off], count);

	return count;
}

static ssize_t dot_correction_write(struct file *file, struct kobject *kobj,
				    const struct bin_attribute *attr, char *buf, loff_t off,
				    size_t count)
{
	struct stp16_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	struct stp16_settings *settings = &chain->dim->settings;

	scoped_guard(spinlock, &settings->lock)
		memcpy(&settings->corrections[off], buf, count);
	stp16_levels_touch(chain);

	return count;
}

static const BIN_ATTR(dot_correction, 0644, dot_correction_read, dot_correction_write, 0);

int stp16_dim_add_files(struct stp16_chain *chain)
{
	return stp16_sysfs_add_sized(chain, &bin_attr_dot_correction);
}

/* Gives @output the dot correction of @node, if that has one, before its file is added. */
int stp16_dim_read_correction(struct stp16_chain *chain, const struct fwnode_handle *node,
			      unsigned int output)
{
	u8 *correction = &chain->dim->settings.corrections[output];
	u32 value = *correction;
	int ret;

	ret = stp16_read_u32(chain->dev, node, "st,dot-correction", 0, STP16_FULL, &value);
	*correction = value;

	return ret;
}

int stp16_settings_init(struct stp16_chain *chain)
{
	struct stp16_settings *settings = &chain->dim->settings;

	spin_lock_init(&settings->lock);
	settings->values[STP16_SET_GLOBAL] = STP16_FULL;
	settings->values[STP16_SET_HZ] = STP16_DEFAULT_HZ;
	settings->values[STP16_SET_CPU_PERCENT] = STP16_DEFAULT_CPU_PERCENT;

	settings->corrections = devm_kmalloc(chain->dev, chain->outputs, GFP_KERNEL);
	if (!settings->corrections)
		return -ENOMEM;

	memset(settings->corrections, STP16_FULL, chain->outputs);

	return 0;
}
