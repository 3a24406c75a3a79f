// SPDX-License-Identifier: GPL-2.0
/* Tracks found by reading, against where the drive model has its sectors. */
#include <math.h>

#include <lib/probe/probe.h>

#include "support/scratch.h"
#include "support/unit.h"

#define TERABYTE_SECTORS 1953125000ULL

static void expect_boundary(const struct probe_device *device, u64 sector)
{
	const struct disk_platter *platter = &device->drive->platter;

	assert_int_equal(
		disk_locate(platter, sector - 1).track + 1,
		disk_locate(platter, sector + device->block_sectors - 1).track);
}

static void expect_tracks(const struct disk_model *truth)
{
	struct probed_track tracks[PROBE_TRACKS];
	struct disk_model model = { .rotation_ns = truth->rotation_ns * 0.93 };
	struct probe_device device;

	probe_open_model(&device, truth);
	assert_int_equal(probe_tracks(&device, &model, tracks), PROBE_TRACKS);
	for (int i = 0; i < PROBE_TRACKS; i++) {
		expect_boundary(&device, tracks[i].first_sector);
		expect_boundary(&device,
				tracks[i].first_sector + tracks[i].sectors);
	}
	assert_near(model.rotation_ns, truth->rotation_ns,
		    truth->rotation_ns / 1e6 * (truth->drift_ppm + 300));
	assert_near(model.track_switch_ns, truth->track_switch_ns,
		    truth->jitter_ns + 10 * NSEC_PER_USEC);
	probe_close(&device);
}

static void finds_tracks_despite_jitter_and_drift(void **state)
{
	struct disk_model truth;

	for (u32 seed = 0; seed < 30; seed++) {
		disk_model_preset(&truth, seed & 1 ? "5400" : "7200",
				  TERABYTE_SECTORS >> seed % 7);
		truth.seed = seed;
		truth.jitter_ns = seed % 5 * 50 * NSEC_PER_USEC;
		truth.drift_ppm = seed % 3 * 200;
		expect_tracks(&truth);
	}
}

static void finds_none_on_flash(void **state)
{
	struct disk_model truth, model = { .rotation_ns = 8 * NSEC_PER_MSEC };
	struct probed_track tracks[PROBE_TRACKS];
	struct probe_device device;

	disk_model_preset(&truth, "ssd", TERABYTE_SECTORS);
	probe_open_model(&device, &truth);
	assert_int_equal(probe_tracks(&device, &model, tracks), 0);
	assert_int_equal(model.rotation_ns, 8 * NSEC_PER_MSEC);
	probe_close(&device);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finds_tracks_despite_jitter_and_drift),
		cmocka_unit_test(finds_none_on_flash),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
