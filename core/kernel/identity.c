// SPDX-License-Identifier: GPL-2.0
/* A name for a device that outlasts a reboot, where it has one. */
#include <linux/dm-ioctl.h>

#include "target.h"

#define UNIQUE_ID_BYTES 16

static u32 hash_text(const char *text)
{
	return crc32c(~0, text, strlen(text));
}

static u32 mapper_id(struct block_device *bdev)
{
	struct mapped_device *md = dm_get_md(bdev->bd_dev);
	char name[DM_NAME_LEN], uuid[DM_UUID_LEN];
	int error;

	if (!md)
		return 0;
	error = dm_copy_name_and_uuid(md, name, uuid);
	dm_put(md);
	return error ? 0 : hash_text(uuid[0] ? uuid : name);
}

static u32 partition_id(struct block_device *bdev)
{
	const struct partition_meta_info *info = bdev->bd_meta_info;

	return info && info->uuid[0] ? hash_text(info->uuid) : 0;
}

static u32 disk_id(struct gendisk *disk)
{
	u8 id[UNIQUE_ID_BYTES];
	int bytes = 0;

	if (disk->fops->get_unique_id)
		bytes = disk->fops->get_unique_id(disk, id, BLK_UID_NAA);
	return bytes > 0 ? crc32c(~0, id, bytes) : hash_text(disk->disk_name);
}

u32 seekless_device_id(struct block_device *bdev)
{
	u32 id = mapper_id(bdev);

	if (!id)
		id = partition_id(bdev);
	return id ? id : disk_id(bdev->bd_disk) ^ (u32)get_start_sect(bdev);
}
