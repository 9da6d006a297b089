// SPDX-License-Identifier: GPL-2.0
/*
 * The files of fault detection. They are not in stp16_groups: unbind removes
 * those first and waits for their writers, before the driver could end a long
 * detection.
 */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/slab.h>
#include <linux/sprintf.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/timekeeping.h>

#include "../chain.h"
#include "faults.h"
#include "result.h"

static struct stp16_faults *to_stp16_faults(struct device *dev)
{
	struct stp16_chain *chain = dev_get_drvdata(dev);

	return chain->faults;
}

static ssize_t fault_detect_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	u32 run;
	int ret;

	if (stp16_parse_u32(buf, count, 0, 1, &run))
		return -EINVAL;

	ret = run ? stp16_faults_update(to_stp16_faults(dev)) : 0;
	if (ret)
		return ret;

	return count;
}
static DEVICE_ATTR_WO(fault_detect);

static ssize_t fault_count_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_faults *f = to_stp16_faults(dev);

	guard(mutex)(&f->lock);

	if (f->status)
		return f->status;

	return sysfs_emit(buf, "%u\n", bitmap_weight(f->faulty, f->chain->outputs));
}
static DEVICE_ATTR_RO(fault_count);

static ssize_t fault_age_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_faults *f = to_stp16_faults(dev);

	guard(mutex)(&f->lock);

	if (f->status)
		return f->status;

	return sysfs_emit(buf, "%lld\n", ktime_ms_delta(ktime_get_boottime(), f->measured));
}
static DEVICE_ATTR_RO(fault_age_ms);

static ssize_t fault_cause_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_faults *f = to_stp16_faults(dev);

	guard(mutex)(&f->lock);

	return sysfs_emit(buf, "%s\n", f->cause);
}
static DEVICE_ATTR_RO(fault_cause);

static ssize_t fault_detect_interval_ms_show(struct device *dev, struct device_attribute *attr,
					     char *buf)
{
	struct stp16_faults *f = to_stp16_faults(dev);

	guard(mutex)(&f->lock);

	return sysfs_emit(buf, "%u\n", f->interval_ms);
}

static ssize_t fault_detect_interval_ms_store(struct device *dev, struct device_attribute *attr,
					      const char *buf, size_t count)
{
	u32 ms;

	if (stp16_parse_u32(buf, count, 0, U32_MAX, &ms))
		return -EINVAL;

	if (stp16_faults_set_interval(dev_get_drvdata(dev), ms))
		return -EINVAL;

	return count;
}
static DEVICE_ATTR_RW(fault_detect_interval_ms);

static struct attribute *stp16_fault_attrs[] = {
	&dev_attr_fault_detect.attr,
	&dev_attr_fault_count.attr,
	&dev_attr_fault_age_ms.attr,
	&dev_attr_fault_cause.attr,
	&dev_attr_fault_detect_interval_ms.attr,
	NULL
};

static const struct attribute_group stp16_fault_group = {
	.attrs = stp16_fault_attrs,
};

/* A list can pass a page, which only a binary file may do. */
static ssize_t stp16_read_list(struct stp16_faults *f, const unsigned long *outputs, char *buf,
			       loff_t off, size_t count)
{
	lockdep_assert_held(&f->lock);

	char *text __free(kfree) = kasprintf(GFP_KERNEL, "%*pbl\n", f->chain->outputs, outputs);
	if (!text)
		return -ENOMEM;

	return memory_read_from_buffer(buf, count, &off, text, strlen(text));
}

static ssize_t faults_read(struct file *file, struct kobject *kobj,
			   const struct bin_attribute *attr, char *buf, loff_t off, size_t count)
{
	struct stp16_faults *f = to_stp16_faults(kobj_to_dev(kobj));

	guard(mutex)(&f->lock);

	if (f->status)
		return f->status;

	return stp16_read_list(f, f->faulty, buf, off, count);
}

static const BIN_ATTR(faults, 0444, faults_read, NULL, 0);

static ssize_t fault_ignore_read(struct file *file, struct kobject *kobj,
				 const struct bin_attribute *attr, char *buf, loff_t off,
				 size_t count)
{
	struct stp16_faults *f = to_stp16_faults(kobj_to_dev(kobj));

	guard(mutex)(&f->lock);

	return stp16_read_list(f, f->ignored, buf, off, count);
}

static ssize_t fault_ignore_write(struct file *file, struct kobject *kobj,
				  const struct bin_attribute *attr, char *buf, loff_t off,
				  size_t count)
{
	struct stp16_chain *chain = dev_get_drvdata(kobj_to_dev(kobj));
	int ret;

	/* sysfs cuts a write at a page, and would bring the rest as a list of its own. */
	if (count >= PAGE_SIZE)
		return -E2BIG;

	unsigned long *outputs __free(bitmap) = bitmap_alloc(chain->outputs, GFP_KERNEL);
	if (!outputs)
		return -ENOMEM;

	if (!stp16_is_text(buf, count))
		return -EINVAL;

	/* The parser would stop at the end of the first line. */
	strreplace(buf, '\n', ' ');
	if (bitmap_parselist(buf, outputs, chain->outputs))
		return -EINVAL;

	ret = stp16_faults_ignore(chain->faults, outputs);
	if (ret)
		return ret;

	return count;
}

static const BIN_ATTR(fault_ignore, 0644, fault_ignore_read, fault_ignore_write, 0);

static void stp16_fault_files_remove(void *data)
{
	struct device *dev = data;
	struct kernfs_node *count = sysfs_get_dirent(dev->kobj.sd, "fault_count");

	device_remove_bin_file(dev, &bin_attr_fault_ignore);
	device_remove_bin_file(dev, &bin_attr_faults);
	if (!count)
		return;

	/* Removing a file wakes nobody who polls it, and one woken before would sleep again. */
	device_remove_group(dev, &stp16_fault_group);
	sysfs_notify_dirent(count);
	sysfs_put(count);
}

int stp16_faults_add_files(struct stp16_chain *chain)
{
	struct device *dev = chain->dev;
	int ret;

	if (!chain->faults)
		return 0;

	ret = devm_add_action(dev, stp16_fault_files_remove, dev);
	if (ret)
		return ret;

	ret = device_add_group(dev, &stp16_fault_group);
	if (ret)
		return ret;

	ret = device_create_bin_file(dev, &bin_attr_faults);
	if (ret)
		return ret;

	return device_create_bin_file(dev, &bin_attr_fault_ignore);
}

static ssize_t fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct stp16_led *led = to_stp16_led(dev_get_drvdata(dev));
	struct stp16_faults *f = led->chain->faults;
	bool tested = false, faulty = false;

	guard(mutex)(&f->lock);

	if (f->status)
		return f->status;

	for (unsigned int i = 0; i < led->mc.num_colors; i++) {
		tested |= test_bit(led->colors[i].channel, f->tested);
		faulty |= test_bit(led->colors[i].channel, f->faulty);
	}

	return tested ? sysfs_emit(buf, "%d\n", faulty) : -ENODATA;
}
static DEVICE_ATTR_RO(fault);

static struct attribute *stp16_led_attrs[] = {
	&dev_attr_fault.attr,
	NULL
};
ATTRIBUTE_GROUPS(stp16_led);

/* The files that each of the chain's LEDs gets, or NULL */
const struct attribute_group **stp16_faults_led_groups(struct stp16_chain *chain)
{
	return chain->faults ? stp16_led_groups : NULL;
}
