// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "../step.h"

static int __init step_init(void)
{
	return sl_policy_register(&step_policy);
}
module_init(step_init);

static void __exit step_exit(void)
{
	sl_policy_unregister(&step_policy);
}
module_exit(step_exit);

MODULE_DESCRIPTION("Seekless policy that prefetches for sequential readers");
MODULE_ALIAS("dm-seekless-step");
MODULE_LICENSE("GPL");
