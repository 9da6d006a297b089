/* SPDX-License-Identifier: GPL-2.0 */
/* Found only where the kernel lacks this header, before 6.6. */
#include <linux/kernel.h>
