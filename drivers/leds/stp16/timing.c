// SPDX-License-Identifier: GPL-2.0
/* leds-stp16/<device>/timing in debugfs: what the driver has measured of a dimmed chain. */

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/init.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#include "chain.h"
#include "dim/dim.h"
#include "faults/faults.h"

static struct dentry *stp16_debugfs_root;

static int stp16_timing_show(struct seq_file *m, void *unused)
{
	struct stp16_chain *chain = m->private;
	struct stp16_figures figures;

	stp16_dim_read_figures(chain, &figures);

	seq_printf(m, "load_ns %lld\n", figures.load_ns);
	seq_printf(m, "late_ns %lld\n", figures.late_ns);
	seq_printf(m, "late_max_ns %lld\n", figures.late_max_ns);
	seq_printf(m, "planes %llu\n", figures.planes);
	seq_printf(m, "planes_cut %lu\n", figures.planes_cut);
	seq_printf(m, "cpu_permille %u\n", figures.cpu_permille);
	seq_printf(m, "bus_hz %u\n", chain->wire.bus->hz);
	seq_printf(m, "oe %s\n", figures.oe);
	seq_printf(m, "runs_in %s\n", figures.in_irq ? "timer" : "thread");
	seq_printf(m, "result_timing %s\n", stp16_faults_timing(chain));

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(stp16_timing);

static void stp16_debugfs_remove(void *dir)
{
	debugfs_remove(dir);
}

int stp16_timing_add_file(struct stp16_chain *chain)
{
	struct dentry *dir = debugfs_create_dir(dev_name(chain->dev), stp16_debugfs_root);

	debugfs_create_file("timing", 0444, dir, chain, &stp16_timing_fops);

	return devm_add_action_or_reset(chain->dev, stp16_debugfs_remove, dir);
}

static int __init stp16_timing_init(void)
{
	stp16_debugfs_root = debugfs_create_dir("leds-stp16", NULL);

	return 0;
}
subsys_initcall(stp16_timing_init);

static void __exit stp16_timing_exit(void)
{
	debugfs_remove(stp16_debugfs_root);
}
module_exit(stp16_timing_exit);
