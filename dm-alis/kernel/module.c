// SPDX-License-Identifier: GPL-2.0
#include <linux/init.h>
#include <linux/module.h>

#include "../alis.h"

static int __init alis_init(void)
{
	return sl_policy_register(&alis_policy_type);
}

static void __exit alis_exit(void)
{
	sl_policy_unregister(&alis_policy_type);
}

module_init(alis_init);
module_exit(alis_exit);

MODULE_ALIAS("dm-seekless-alis");
MODULE_DESCRIPTION("Seekless policy that lays a disk out in reading order");
MODULE_LICENSE("GPL");
