// SPDX-License-Identifier: GPL-2.0
/* The header moved from asm/ to linux/ in 6.12. */
#include <linux/unaligned.h>
