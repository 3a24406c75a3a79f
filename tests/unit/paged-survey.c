// SPDX-License-Identifier: GPL-2.0
/* Geometry found by timing, against where the drive model has its sectors. */
#include <sim/disk/drive.h>
#include <dm-alis/rotational/survey.h>
#include <seekless/request.h>

#include "support/unit.h"

#define DISK_SECTORS 1953525168ULL
#define STRETCH_BLOCKS (128 * SL_BLOCKS_PER_MB)

struct rig {
	struct rot_survey survey;
	struct disk_drive drive;
	sector_t base;
	u64 now_ns;
	u32 writes;
	u32 stall_every;
	u32 late_percent;
	u32 fail_at;
};

static int write_block(struct rot_survey *survey, u32 block, u64 *done_ns)
{
	struct rig *rig = container_of(survey, struct rig, survey);
	struct disk_command write = {
		.op = DISK_WRITE,
		.sector = rig->base + sl_block_sector(block),
		.sectors = SL_BLOCK_SECTORS,
	};

	assert_true(block < survey->nr_blocks);
	if (++rig->writes == rig->fail_at)
		return -EIO;
	rig->now_ns += 20 * NSEC_PER_USEC;
	disk_submit(&rig->drive, &write, rig->now_ns);
	do
		rig->now_ns = max(rig->now_ns, disk_next_ns(&rig->drive));
	while (!disk_reap(&rig->drive, rig->now_ns));
	if (rig->stall_every && !(rig->writes % rig->stall_every))
		rig->now_ns += 2 * NSEC_PER_MSEC;
	if (random() % 100 < rig->late_percent)
		rig->now_ns += (150 + random() % 300) * NSEC_PER_USEC;
	*done_ns = rig->now_ns;
	return 0;
}

static struct disk_model preset(const char *name)
{
	struct disk_model model;

	assert_int_equal(disk_model_preset(&model, name, DISK_SECTORS), 0);
	return model;
}

static struct rig *make_rig(const struct disk_model *model, sector_t base)
{
	static struct rig rig;

	rig = (struct rig){
		.survey = { .write = write_block, .nr_blocks = STRETCH_BLOCKS },
		.base = base,
	};
	assert_int_equal(disk_init(&rig.drive, model), 0);
	return &rig;
}

static struct disk_spot spot_of(const struct rig *rig, u32 block, int sectors)
{
	return disk_locate(&rig->drive.platter,
			   rig->base + sl_block_sector(block) + sectors);
}

static void expect_true_track(const struct rig *rig,
			      const struct rot_track *track)
{
	const struct disk_model *model = &rig->drive.model;
	struct disk_spot first = spot_of(rig, track->first, 0);
	u32 end = track->first + track->nr_blocks;
	u64 angle_ns = first.angle_ns + model->rotation_ns -
		       spot_of(rig, 1, 0).angle_ns;

	assert_int_equal(spot_of(rig, end, -1).track, first.track);
	assert_int_not_equal(spot_of(rig, end + 2, -1).track, first.track);
	assert_int_not_equal(spot_of(rig, track->first - 2, -1).track,
			     first.track);
	assert_true(
		rot_angle_distance(track->angle, angle_ns * ROT_FULL_ANGLE /
							 model->rotation_ns) <
		ROT_FULL_ANGLE / 32);
}

/* Every track must be true, and together they must cover @percent. */
static void expect_survey(struct rig *rig, u32 percent)
{
	u32 period_ns = rig->drive.model.rotation_ns, covered = 0;
	struct rot_track track;

	assert_true(rot_survey_begin(&rig->survey));
	while (rot_survey_next(&rig->survey, &track)) {
		expect_true_track(rig, &track);
		covered += track.nr_blocks;
	}
	assert_int_equal(rig->survey.reason, ROT_ENABLED);
	assert_true(covered >= STRETCH_BLOCKS / 100 * percent);
	assert_in_range(rot_clock_period_ns(&rig->survey.clock),
			period_ns - period_ns / 500,
			period_ns + period_ns / 500);
}

static void finds_tracks_despite_jitter_and_drift(void **state)
{
	u32 seed;

	for (seed = 0; seed < 40; seed++) {
		struct disk_model model = preset(seed & 1 ? "5400" : "7200");

		model.seed = seed;
		model.jitter_ns = seed % 5 * 50 * NSEC_PER_USEC;
		model.drift_ppm = seed % 3 * 500;
		expect_survey(make_rig(&model, seed * 47000003ULL), 95);
	}
}

static void finds_tracks_of_unlike_drives(void **state)
{
	static const u32 drives[][3] = {
		/* rpm, track switch in us, kB/s */
		{ 15000, 300, 250000 }, { 10000, 500, 50000 },
		{ 4200, 2500, 25000 },	{ 7200, 400, 280000 },
		{ 5900, 6000, 100000 },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(drives); i++) {
		struct disk_model model = preset("7200");

		model.rotation_ns = 60 * NSEC_PER_SEC / drives[i][0];
		model.track_switch_ns = drives[i][1] * NSEC_PER_USEC;
		model.zone_kb_per_s[0] = drives[i][2];
		model.jitter_ns = 30 * NSEC_PER_USEC;
		expect_survey(make_rig(&model, 12345), 95);
	}
}

static void crosses_into_another_zone(void **state)
{
	struct disk_model model = preset("7200");

	expect_survey(make_rig(&model, DISK_SECTORS / model.nr_zones -
					       STRETCH_BLOCKS * 4),
		      95);
}

static void is_not_misled_by_stalls(void **state)
{
	struct disk_model model = preset("7200");
	u32 every;

	for (every = 50; every < 70; every++) {
		struct rig *rig = make_rig(&model, 0);

		rig->stall_every = every;
		expect_survey(rig, 70);
	}
}

/* Returns the blocks of the tracks found that do lie on one track. */
static u32 true_blocks(struct rig *rig)
{
	struct rot_track track;
	u32 blocks = 0;

	if (!rot_survey_begin(&rig->survey))
		return 0;
	while (rot_survey_next(&rig->survey, &track))
		if (spot_of(rig, track.first, 0).track ==
		    spot_of(rig, track.first + track.nr_blocks, -1).track)
			blocks += track.nr_blocks;
	return blocks;
}

static void finds_tracks_on_a_busy_host(void **state)
{
	struct disk_model model = preset("7200");
	u32 seed, covered = 0, given_up = 0;

	model.jitter_ns = 50 * NSEC_PER_USEC;
	model.drift_ppm = 200;
	for (seed = 0; seed < 100; seed++) {
		struct rig *rig = make_rig(&model, seed * 17000003ULL);

		srandom(seed);
		rig->late_percent = 15;
		covered += true_blocks(rig);
		given_up += rig->survey.reason != ROT_ENABLED;
	}
	assert_in_range(given_up, 0, 3);
	assert_true(covered / 100 >= STRETCH_BLOCKS / 100 * 85);
}

static void expect_reason(struct rig *rig, enum rot_reason reason)
{
	struct rot_track track;

	if (rot_survey_begin(&rig->survey))
		while (rot_survey_next(&rig->survey, &track))
			continue;
	assert_int_equal(rig->survey.reason, reason);
}

static void names_what_hides_the_platter(void **state)
{
	struct disk_model model = preset("ssd");

	expect_reason(make_rig(&model, 0), ROT_NO_ROTATION);
	model.overhead_ns = 8 * NSEC_PER_MSEC;
	expect_reason(make_rig(&model, 0), ROT_NO_TRACKS);

	model = preset("7200");
	model.write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
	expect_reason(make_rig(&model, 0), ROT_NO_ROTATION);

	model = preset("7200");
	model.jitter_ns = 3 * NSEC_PER_MSEC;
	expect_reason(make_rig(&model, 0), ROT_UNPREDICTABLE);
}

static void stops_at_an_error(void **state)
{
	struct disk_model model = preset("7200");
	u32 at;

	for (at = 1; at < 200; at++) {
		struct rig *rig = make_rig(&model, 0);

		rig->fail_at = at;
		expect_reason(rig, ROT_IO_ERROR);
		assert_int_equal(rig->writes, at);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finds_tracks_despite_jitter_and_drift),
		cmocka_unit_test(finds_tracks_of_unlike_drives),
		cmocka_unit_test(crosses_into_another_zone),
		cmocka_unit_test(is_not_misled_by_stalls),
		cmocka_unit_test(finds_tracks_on_a_busy_host),
		cmocka_unit_test(names_what_hides_the_platter),
		cmocka_unit_test(stops_at_an_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
