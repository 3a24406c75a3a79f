// SPDX-License-Identifier: GPL-2.0
/* The module and /dev/dm-tip, through which programs give hints. */
#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/file.h>
#include <linux/miscdevice.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "../dm-tip.h"
#include "permit.h"

static int device_open(struct inode *inode, struct file *file)
{
	struct dm_tip_client *client;

	client = kzalloc(sizeof(*client), GFP_KERNEL_ACCOUNT);
	if (!client)
		return -ENOMEM;
	dm_tip_client_open(client, from_kuid(&init_user_ns, current_euid()),
			   ns_capable_noaudit(&init_user_ns, CAP_SYS_ADMIN));
	file->private_data = client;
	return nonseekable_open(inode, file);
}

static int device_release(struct inode *inode, struct file *file)
{
	dm_tip_client_close(file->private_data);
	kfree(file->private_data);
	return 0;
}

/* @proof is what the extents are checked against, or NULL for no check. */
static int take_extents(struct dm_tip_client *client,
			const struct dm_tip_hints *hints, struct file *proof)
{
	struct dm_tip_extent __user *from = u64_to_user_ptr(hints->extents);
	dev_t device = MKDEV(hints->major, hints->minor);
	u32 left = hints->count;
	int error = 0;

	while (left && !error) {
		u32 count = min_t(u32, left, DM_TIP_BATCH_EXTENTS);
		struct dm_tip_extent *extents;

		if (fatal_signal_pending(current))
			return -EINTR;
		extents = memdup_user(from, count * sizeof(*extents));
		if (IS_ERR(extents))
			return PTR_ERR(extents);
		if (proof)
			error = dm_tip_permit(proof, device, extents, count);
		if (!error)
			error = dm_tip_client_hint(client, device, extents,
						   count, hints->flags);
		kfree(extents);
		from += count;
		left -= count;
		cond_resched();
	}
	return error;
}

static int hint(struct dm_tip_client *client, const void __user *argument)
{
	struct dm_tip_hints hints;
	struct file *proof;
	dev_t device;
	int error;

	if (copy_from_user(&hints, argument, sizeof(hints)))
		return -EFAULT;
	if (hints.version != DM_TIP_ABI_VERSION)
		return -EPROTONOSUPPORT;
	device = MKDEV(hints.major, hints.minor);
	if (MAJOR(device) != hints.major || MINOR(device) != hints.minor)
		return -ENODEV;
	if (!hints.count)
		return dm_tip_client_hint(client, device, NULL, 0, hints.flags);
	if (client->privileged)
		return take_extents(client, &hints, NULL);

	proof = fget(hints.fd);
	if (!proof)
		return -EBADF;
	error = take_extents(client, &hints, proof);
	fput(proof);
	return error;
}

static int cancel(struct dm_tip_client *client, const void __user *argument)
{
	struct dm_tip_cancel request;

	if (copy_from_user(&request, argument, sizeof(request)))
		return -EFAULT;
	if (request.version != DM_TIP_ABI_VERSION)
		return -EPROTONOSUPPORT;
	dm_tip_client_cancel(client, request.ranges);
	return 0;
}

static long device_ioctl(struct file *file, unsigned int command,
			 unsigned long address)
{
	void __user *argument = (void __user *)address;

	switch (command) {
	case DM_TIP_VERSION:
		return put_user(DM_TIP_ABI_VERSION, (u32 __user *)argument);
	case DM_TIP_HINT:
		return hint(file->private_data, argument);
	case DM_TIP_CANCEL:
		return cancel(file->private_data, argument);
	default:
		return -ENOTTY;
	}
}

static const struct file_operations device_operations = {
	.owner = THIS_MODULE,
	.open = device_open,
	.release = device_release,
	.unlocked_ioctl = device_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

/* Open to all: each hint is checked, and each user is capped. */
static struct miscdevice misc_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "dm-tip",
	.fops = &device_operations,
	.mode = 0666,
};

static int __init dm_tip_init(void)
{
	int error = misc_register(&misc_device);

	if (error)
		return error;
	error = sl_policy_register(&dm_tip_policy);
	if (error)
		misc_deregister(&misc_device);
	return error;
}

static void __exit dm_tip_exit(void)
{
	sl_policy_unregister(&dm_tip_policy);
	misc_deregister(&misc_device);
}

module_init(dm_tip_init);
module_exit(dm_tip_exit);

MODULE_DESCRIPTION("Seekless policy for reads that programs disclose");
MODULE_ALIAS("dm-seekless-tip");
MODULE_LICENSE("GPL");
