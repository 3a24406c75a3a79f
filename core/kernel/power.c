// SPDX-License-Identifier: GPL-2.0
/*
 * Hibernation.
 *
 * The kernel that boots to restore the image may attach the same devices, and
 * rewrite the area.  The image may also be written through a target, after the
 * memory that describes the area has been saved.  So neither kernel may rely on
 * its engines.  Both stop them first, which writes everything back and empties
 * the cache, and pass bios straight to the origin.  The kernel that survives
 * restarts its engines from what it finds on the disk.
 *
 *   hibernating kernel                 boot kernel
 *   PM_HIBERNATION_PREPARE: pass
 *   snapshot, write the image, off
 *                                      may attach, and use the area
 *                                      PM_RESTORE_PREPARE: pass
 *                                      read the image, jump into it
 *   devices restored: hold
 *   tasks thawed
 *   PM_POST_HIBERNATION: restart
 *
 * Suspend to RAM needs nothing: memory survives, and no worker freezes.
 */
#include <linux/platform_device.h>
#include <linux/suspend.h>

#include "target.h"

/* The mutex is taken before any target's, and covers changes to the flag. */
static LIST_HEAD(targets);
static DEFINE_MUTEX(targets_mutex);
static bool hibernating;

static struct platform_device *restore_device;

bool seekless_hibernating(void)
{
	return READ_ONCE(hibernating);
}

void seekless_power_add(struct seekless *sl)
{
	mutex_lock(&targets_mutex);
	list_add(&sl->pm_link, &targets);
	mutex_unlock(&targets_mutex);
}

void seekless_power_remove(struct seekless *sl)
{
	mutex_lock(&targets_mutex);
	list_del(&sl->pm_link);
	mutex_unlock(&targets_mutex);
}

static void end_hibernation(void (*restart)(struct seekless *sl))
{
	struct seekless *sl;

	WRITE_ONCE(hibernating, false);
	list_for_each_entry(sl, &targets, pm_link)
		restart(sl);
}

static int begin_hibernation(void)
{
	struct seekless *sl;
	int error;

	WRITE_ONCE(hibernating, true);
	list_for_each_entry(sl, &targets, pm_link) {
		error = seekless_prepare_hibernation(sl);
		if (error) {
			/* The notifier that refuses gets no PM_POST_* call. */
			end_hibernation(seekless_restart);
			return error;
		}
	}
	return 0;
}

static int pm_notify(struct notifier_block *block, unsigned long event,
		     void *unused)
{
	int error = 0;

	mutex_lock(&targets_mutex);
	if (event == PM_HIBERNATION_PREPARE || event == PM_RESTORE_PREPARE)
		error = begin_hibernation();
	else if (event == PM_POST_HIBERNATION || event == PM_POST_RESTORE)
		end_hibernation(seekless_restart);
	mutex_unlock(&targets_mutex);
	return notifier_from_errno(error);
}

static struct notifier_block pm_notifier = { .notifier_call = pm_notify };

/*
 * An earlier boot may have attached and lost power, and left data in the area
 * that only a restart finds.  So no bio may pass once tasks run again.  Only a
 * device's driver hears of the restore before that, which is all that our
 * platform device is for.  The restart does not wait for PM_POST_HIBERNATION,
 * since a notifier ahead of ours may read a file.
 */
static int image_restored(struct device *device)
{
	mutex_lock(&targets_mutex);
	end_hibernation(seekless_restart_soon);
	mutex_unlock(&targets_mutex);
	return 0;
}

static const struct dev_pm_ops restore_ops = { .restore = image_restored };

static struct platform_driver restore_driver = {
	.driver = {
		.name = KBUILD_MODNAME,
		.pm = &restore_ops,
		.suppress_bind_attrs = true,
	},
};

static int register_notifier(void)
{
	/* Waits out a hibernation whose start we have missed. */
	unsigned int flags = lock_system_sleep();
	int error = register_pm_notifier(&pm_notifier);

	unlock_system_sleep(flags);
	return error;
}

int seekless_power_init(void)
{
	int error = register_notifier();

	if (error)
		return error;
	error = platform_driver_register(&restore_driver);
	if (error)
		goto unregister_notifier;
	restore_device = platform_device_register_simple(KBUILD_MODNAME,
							 PLATFORM_DEVID_NONE,
							 NULL, 0);
	error = PTR_ERR_OR_ZERO(restore_device);
	if (!error)
		return 0;

	platform_driver_unregister(&restore_driver);
unregister_notifier:
	unregister_pm_notifier(&pm_notifier);
	return error;
}

void seekless_power_exit(void)
{
	platform_device_unregister(restore_device);
	platform_driver_unregister(&restore_driver);
	unregister_pm_notifier(&pm_notifier);
}
