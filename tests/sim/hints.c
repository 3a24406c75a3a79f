// SPDX-License-Identifier: GPL-2.0
#include "hints.h"

static void open_one(struct hinters *hinters, u32 which)
{
	dm_tip_client_open(&hinters->clients[which], which ? 1000 : 0, !which);
	hinters->ranges[which] = 0;
}

void hinters_open(struct hinters *hinters)
{
	u32 i;

	for (i = 0; i < NR_HINTERS; i++)
		open_one(hinters, i);
}

void hinters_close(struct hinters *hinters)
{
	u32 i;

	for (i = 0; i < NR_HINTERS; i++)
		dm_tip_client_close(&hinters->clients[i]);
}

static void hint(struct hinters *hinters, u32 which, struct rig *rig)
{
	struct dm_tip_extent extents[DM_TIP_BATCH_EXTENTS];
	u32 count = rig_magnitude(rig, ilog2(DM_TIP_BATCH_EXTENTS)), i;
	struct clients *clients = &rig->clients;

	for (i = 0; i < count; i++) {
		struct extent extent =
			rig_one_in(rig, 4) ?
				clients->run[rig_below(rig, RUN_EXTENTS)] :
				clients_extent(rig, clients->size_bits);

		extents[i] = (struct dm_tip_extent){
			.sector = rig_sector(rig, extent.index),
			.sectors = extent.sectors,
			.range = hinters->ranges[which]++,
		};
		if (clients->hints_made - clients->hints_read < HINT_EXTENTS &&
		    !rig_one_in(rig, 32))
			clients->hinted[clients->hints_made++ % HINT_EXTENTS] =
				extent;
	}
	dm_tip_client_hint(&hinters->clients[which], 0, extents, count,
			   rig_one_in(rig, 2) ? DM_TIP_BUFFERED : 0);
}

void hinters_act(struct hinters *hinters, struct rig *rig)
{
	u32 which = rig_below(rig, NR_HINTERS);

	if (rig_one_in(rig, 16)) {
		dm_tip_client_close(&hinters->clients[which]);
		open_one(hinters, which);
	} else if (rig_one_in(rig, 8)) {
		dm_tip_client_cancel(&hinters->clients[which],
				     rig_one_in(rig, 4) ?
					     DM_TIP_CANCEL_ALL :
					     rig_magnitude(rig, 8));
	} else {
		hint(hinters, which, rig);
	}
}

void hinters_chase_requests(struct hinters *hinters, struct rig *rig)
{
	u32 i;

	for (i = 0; i < MAX_CLIENTS; i++) {
		const struct client *client = &rig->clients.all[i];
		const struct dm_tip_extent extent = {
			.sector = client->request.sector,
			.sectors = client->request.sectors,
			.range = hinters->ranges[0]++,
		};

		if (client->busy)
			dm_tip_client_hint(&hinters->clients[0], 0, &extent, 1,
					   0);
	}
}
