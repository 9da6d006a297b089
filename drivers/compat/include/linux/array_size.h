/* SPDX-License-Identifier: GPL-2.0 */
/* Found only where the kernel lacks this header, before 6.7. */
#include <linux/kernel.h>
