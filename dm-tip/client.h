/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How hints reach the policy: from /dev/dm-tip in the kernel, and by direct
 * calls in the simulator.  All of these may sleep, and take the locks they
 * need.  A target takes hints while it is resumed.
 */
#ifndef DM_TIP_CLIENT_H
#define DM_TIP_CLIENT_H

#include <seekless/base.h>
#include <uapi/dm-tip.h>

/* The most extents in one call of dm_tip_client_hint(). */
#define DM_TIP_BATCH_EXTENTS 128

/**
 * struct dm_tip_client - one open descriptor
 * @uid: whose caps it counts against
 * @privileged: it may fill the whole cache
 * @streams: one for each target that it has hinted; under the client mutex
 */
struct dm_tip_client {
	u32 uid;
	bool privileged;
	struct list_head streams;
};

void dm_tip_client_open(struct dm_tip_client *client, u32 uid, bool privileged);
void dm_tip_client_close(struct dm_tip_client *client);

/*
 * Appends @extents for the targets whose setup has @device_number.  The
 * caller has checked that the client may read them.  Fails with -EINVAL,
 * -ENODEV, -ENOMEM, or -ENOBUFS at a cap.
 */
int dm_tip_client_hint(struct dm_tip_client *client, u32 device_number,
		       const struct dm_tip_extent *extents, u32 count,
		       u32 flags);

void dm_tip_client_cancel(struct dm_tip_client *client, u32 ranges);

#endif
