// SPDX-License-Identifier: GPL-2.0
/*
 * The "lease" target lets one device use the extents of another without
 * holding it open.  LVM refuses to deactivate a volume group in which any
 * volume is open, so Seekless reaches an area in its own group this way.
 *
 *   lease owner <device> <offset>   maps as "linear" does
 *   lease user <major>:<minor>      maps as that owner does, while it may
 *
 * While a user has the lease, the owner fails writes.  Suspending or removing
 * either device revokes the lease: that waits for the user's I/O, and from then
 * on the user fails all I/O.  LVM suspends or removes a volume before it moves
 * or frees its extents, so a user never touches one that has been given up.
 * See Documentation/lvm.rst.
 */
#include <linux/bio.h>
#include <linux/blkdev.h>
#include <linux/device-mapper.h>
#include <linux/module.h>
#include <linux/slab.h>

#define DM_MSG_PREFIX "lease"

/**
 * struct lease - one segment of an owner or of a user
 * @ti: its target
 * @is_user: tells the two apart
 * @owner_number: of the owner's device
 * @dev: where an owner's data lies; its user may touch this only between
 *	lease_get() and lease_put()
 * @offset_sectors: where on @dev the segment starts
 * @peer: the user of an owner, or the owner of a user; NULL without a lease
 * @link: puts an owner in live_owners
 * @inflight: the user's I/O, counted in the owner
 * @drained: is woken when @inflight reaches 0
 */
struct lease {
	struct dm_target *ti;
	bool is_user;
	dev_t owner_number;
	struct dm_dev *dev;
	sector_t offset_sectors;
	struct lease *peer;
	struct list_head link;
	unsigned int inflight;
	wait_queue_head_t drained;
};

/* Protects live_owners, and every @peer and @inflight. */
static DEFINE_SPINLOCK(lease_lock);
static LIST_HEAD(live_owners);

/* Returns the owner, which stays live until lease_put(), or NULL if revoked. */
static struct lease *lease_get(struct lease *user)
{
	struct lease *owner;
	unsigned long flags;

	spin_lock_irqsave(&lease_lock, flags);
	owner = user->peer;
	if (owner)
		owner->inflight++;
	spin_unlock_irqrestore(&lease_lock, flags);
	return owner;
}

static void lease_put(struct lease *owner)
{
	unsigned long flags;

	spin_lock_irqsave(&lease_lock, flags);
	if (!--owner->inflight)
		wake_up(&owner->drained);
	spin_unlock_irqrestore(&lease_lock, flags);
}

static void end_lease(struct lease *lease)
{
	lockdep_assert_held(&lease_lock);
	if (lease->peer)
		WRITE_ONCE(lease->peer->peer, NULL);
	WRITE_ONCE(lease->peer, NULL);
}

static int construct_owner(struct lease *owner, const char *device,
			   const char *offset)
{
	struct dm_target *ti = owner->ti;
	int error;

	if (kstrtou64(offset, 10, &owner->offset_sectors)) {
		ti->error = "The offset is not a number of sectors";
		return -EINVAL;
	}
	owner->owner_number = disk_devt(dm_disk(dm_table_get_md(ti->table)));
	error = dm_get_device(ti, device, dm_table_get_mode(ti->table),
			      &owner->dev);
	if (error)
		ti->error = "Cannot open the device";
	return error;
}

static struct lease *find_owner(const struct lease *user)
{
	struct lease *owner;

	lockdep_assert_held(&lease_lock);
	list_for_each_entry(owner, &live_owners, link)
		if (owner->owner_number == user->owner_number &&
		    owner->ti->begin == user->ti->begin &&
		    owner->ti->len == user->ti->len)
			return owner;
	return NULL;
}

static int construct_user(struct lease *user, const char *number)
{
	struct dm_target *ti = user->ti;
	unsigned int major, minor;
	struct lease *owner;
	int error = 0;
	char extra;

	if (sscanf(number, "%u:%u%c", &major, &minor, &extra) != 2) {
		ti->error = "The owner is not <major>:<minor>";
		return -EINVAL;
	}
	user->is_user = true;
	user->owner_number = MKDEV(major, minor);

	spin_lock_irq(&lease_lock);
	owner = find_owner(user);
	if (!owner) {
		ti->error = "No live owner has a segment at this place";
		error = -ENXIO;
	} else if (owner->peer) {
		ti->error = "Another user has the lease";
		error = -EBUSY;
	} else {
		user->peer = owner;
		WRITE_ONCE(owner->peer, user);
	}
	spin_unlock_irq(&lease_lock);
	return error;
}

static int lease_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct lease *lease = kzalloc(sizeof(*lease), GFP_KERNEL);
	int error = -EINVAL;

	if (!lease) {
		ti->error = "Cannot allocate the target";
		return -ENOMEM;
	}
	lease->ti = ti;
	INIT_LIST_HEAD(&lease->link);
	init_waitqueue_head(&lease->drained);
	if (argc == 3 && !strcmp(argv[0], "owner"))
		error = construct_owner(lease, argv[1], argv[2]);
	else if (argc == 2 && !strcmp(argv[0], "user"))
		error = construct_user(lease, argv[1]);
	else
		ti->error =
			"Usage: owner <device> <offset> | user <major>:<minor>";
	if (error) {
		kfree(lease);
		return error;
	}
	ti->private = lease;
	ti->per_io_data_size = sizeof(struct lease *);
	ti->num_flush_bios = 1;
	ti->num_discard_bios = 1;
	ti->num_secure_erase_bios = 1;
	ti->num_write_zeroes_bios = 1;
	return 0;
}

static void lease_resume(struct dm_target *ti)
{
	struct lease *lease = ti->private;

	spin_lock_irq(&lease_lock);
	if (!lease->is_user && list_empty(&lease->link))
		list_add(&lease->link, &live_owners);
	spin_unlock_irq(&lease_lock);
}

/* Ends the lease, and waits for the I/O of an owner's user. */
static void revoke(struct lease *lease)
{
	spin_lock_irq(&lease_lock);
	list_del_init(&lease->link);
	end_lease(lease);
	wait_event_lock_irq(lease->drained, !lease->inflight, lease_lock);
	spin_unlock_irq(&lease_lock);
}

static void lease_postsuspend(struct dm_target *ti)
{
	revoke(ti->private);
}

static void lease_dtr(struct dm_target *ti)
{
	struct lease *lease = ti->private;

	revoke(lease);
	if (!lease->is_user)
		dm_put_device(ti, lease->dev);
	kfree(lease);
}

static int lease_map(struct dm_target *ti, struct bio *bio)
{
	struct lease **held = dm_per_bio_data(bio, ti->per_io_data_size);
	struct lease *lease = ti->private, *owner = lease;

	*held = NULL;
	if (lease->is_user) {
		owner = lease_get(lease);
		if (!owner)
			return DM_MAPIO_KILL;
		*held = owner;
	} else if (READ_ONCE(lease->peer) && op_is_write(bio_op(bio)) &&
		   bio_sectors(bio)) {
		return DM_MAPIO_KILL;
	}
	bio_set_dev(bio, owner->dev->bdev);
	bio->bi_iter.bi_sector = owner->offset_sectors +
				 dm_target_offset(ti, bio->bi_iter.bi_sector);
	return DM_MAPIO_REMAPPED;
}

static int lease_end_io(struct dm_target *ti, struct bio *bio,
			blk_status_t *status)
{
	struct lease **held = dm_per_bio_data(bio, ti->per_io_data_size);

	if (*held)
		lease_put(*held);
	return DM_ENDIO_DONE;
}

static void lease_status(struct dm_target *ti, status_type_t type,
			 unsigned int flags, char *result, unsigned int maxlen)
{
	struct lease *lease = ti->private;
	unsigned int sz = 0;

	*result = '\0';
	if (type == STATUSTYPE_INFO && READ_ONCE(lease->peer))
		DMEMIT("leased");
	else if (type == STATUSTYPE_INFO)
		DMEMIT("%s", lease->is_user ? "revoked" : "free");
	else if (type == STATUSTYPE_TABLE && lease->is_user)
		DMEMIT("user %u:%u", MAJOR(lease->owner_number),
		       MINOR(lease->owner_number));
	else if (type == STATUSTYPE_TABLE)
		DMEMIT("owner %s %llu", lease->dev->name,
		       lease->offset_sectors);
}

static int lease_iterate_devices(struct dm_target *ti,
				 iterate_devices_callout_fn fn, void *data)
{
	struct lease *lease = ti->private;
	struct lease *owner = lease->is_user ? lease_get(lease) : lease;
	int result;

	if (!owner)
		return 0;
	result = fn(ti, owner->dev, owner->offset_sectors, ti->len, data);
	if (lease->is_user)
		lease_put(owner);
	return result;
}

static struct target_type lease_target = {
	.name = "lease",
	.version = { 1, 0, 0 },
	.module = THIS_MODULE,
	.ctr = lease_ctr,
	.dtr = lease_dtr,
	.map = lease_map,
	.end_io = lease_end_io,
	.postsuspend = lease_postsuspend,
	.resume = lease_resume,
	.status = lease_status,
	.iterate_devices = lease_iterate_devices,
};

static int __init lease_init(void)
{
	return dm_register_target(&lease_target);
}
module_init(lease_init);

static void __exit lease_exit(void)
{
	dm_unregister_target(&lease_target);
}
module_exit(lease_exit);

MODULE_DESCRIPTION(DM_NAME " target that lends a device's extents");
MODULE_LICENSE("GPL");
