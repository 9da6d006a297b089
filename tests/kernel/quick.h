/* SPDX-License-Identifier: GPL-2.0 */
/* The headers that most of a kernel's files read. See quick.mk. */

#define KBUILD_BASENAME		QUICK_##BASENAME
#define KBUILD_MODFILE		QUICK_##MODFILE
#define KBUILD_MODNAME		QUICK_##MODNAME
#define __KBUILD_MODNAME	__QUICK_##MODNAME

#include <linux/device.h>
#include <linux/fs.h>
#include <linux/interrupt.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pagemap.h>
#include <linux/security.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/swap.h>
#include <linux/uaccess.h>
