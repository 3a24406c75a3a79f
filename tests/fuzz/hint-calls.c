// SPDX-License-Identifier: GPL-2.0
/* What the ioctls of /dev/dm-tip pass on, in any order and with any numbers. */
#include <dm-tip/client.h>

#include "fuzz.h"

#define NR_CLIENTS 4

/* Small, or near the end of the disk, or near the end of the numbers. */
static u64 take_number(struct fuzz_input *input)
{
	static const u64 bases[] = { 0, 0, FUZZ_SECTORS - 128, -256ULL };
	u8 form = fuzz_take(input, 1);

	return bases[form / 4 % 4] + fuzz_take(input, BIT(form % 4));
}

static void hint(struct dm_tip_client *client, struct fuzz_input *input)
{
	struct dm_tip_extent extents[DM_TIP_BATCH_EXTENTS];
	u32 count = fuzz_take(input, 1) % 8, flags = fuzz_take(input, 1) % 3, i;
	int error;

	for (i = 0; i < count; i++) {
		extents[i].sector = take_number(input);
		extents[i].sectors = take_number(input);
		extents[i].range = take_number(input);
	}
	error = dm_tip_client_hint(client, 0, extents, count, flags);
	fuzz_check(!error || error == -EINVAL || error == -ENOBUFS);
}

static void act(struct sim *sim, struct dm_tip_client *client, u8 action,
		struct fuzz_input *input)
{
	sector_t sector;

	switch (action) {
	case 0 ... 2:
		hint(client, input);
		break;
	case 3:
		dm_tip_client_cancel(client, take_number(input));
		break;
	case 4:
		dm_tip_client_close(client);
		dm_tip_client_open(client, client->uid, client->privileged);
		break;
	case 5:
		sim_sleep(sim, fuzz_take(input, 1) * NSEC_PER_MSEC);
		break;
	default:
		sector = take_number(input) % FUZZ_SECTORS;
		fuzz_read(sim, sector,
			  min(1 + fuzz_take(input, 1) % FUZZ_MAX_READ_SECTORS,
			      FUZZ_SECTORS - sector));
	}
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct dm_tip_client clients[NR_CLIENTS];
	struct fuzz_input input = { data, size };
	struct sim *sim = fuzz_machine();
	u32 i;

	fuzz_check(!sim_load(sim, "tip cache_mb:1"));
	for (i = 0; i < NR_CLIENTS; i++)
		dm_tip_client_open(&clients[i], i / 2, !i);
	while (input.size) {
		u8 choice = fuzz_take(&input, 1);

		act(sim, &clients[choice / 8 % NR_CLIENTS], choice % 8, &input);
	}
	for (i = 0; i < NR_CLIENTS; i++)
		dm_tip_client_close(&clients[i]);
	fuzz_check(!sim_status_number(sim, "tip_backlog"));
	fuzz_check(!sim_status_number(sim, "tip_held"));
	sim_destroy(sim);
	return 0;
}
