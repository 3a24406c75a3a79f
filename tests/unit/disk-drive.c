// SPDX-License-Identifier: GPL-2.0
/* The drive's mechanics, against arithmetic and an independent emulator. */
#include <sim/disk/drive.h>

#include "support/unit.h"

#define GB_SECTORS (1000000000ULL / DISK_SECTOR_BYTES)
#define TB_SECTORS (1000 * GB_SECTORS)
#define MAX_DEPTH 64

#define assert_near(value, expected, percent)                             \
	assert_in_range(value, (u64)(expected) * (100 - (percent)) / 100, \
			(u64)(expected) * (100 + (percent)) / 100)

static struct disk_model model;
static struct disk_drive drive;
static u64 now_ns;
static u64 worst_ns;

static int use_7200(void **state)
{
	return disk_model_preset(&model, "7200", TB_SECTORS);
}

static int use_current(void **state)
{
	return disk_model_preset(&model, "current", TB_SECTORS);
}

static void power_on(void)
{
	assert_int_equal(disk_init(&drive, &model), 0);
	now_ns = 0;
	worst_ns = 0;
	srand48(1);
}

static struct disk_command *wait_for_one(void)
{
	struct disk_command *command;

	while (!(command = disk_reap(&drive, now_ns))) {
		assert_in_range(disk_next_ns(&drive), now_ns + 1,
				DISK_NEVER - 1);
		now_ns = disk_next_ns(&drive);
	}
	worst_ns = max(worst_ns, now_ns - command->arrived_ns);
	return command;
}

static u64 time_one(enum disk_op op, u64 sector, u32 sectors, bool fua)
{
	struct disk_command command = {
		.op = op, .sector = sector, .sectors = sectors, .fua = fua
	};

	disk_submit(&drive, &command, now_ns);
	assert_ptr_equal(wait_for_one(), &command);
	return now_ns - command.arrived_ns;
}

/* Random if there are no @streams, which otherwise divide the span. */
struct load {
	enum disk_op op;
	u32 depth;
	u32 streams;
	u32 sectors;
	u64 span_sectors;
	u32 think_ns;
};

static u64 per_second(struct load load)
{
	static struct disk_command commands[MAX_DEPTH];
	u64 issued[MAX_DEPTH] = { 0 };
	const u32 total = 4000;
	u32 i;

	power_on();
	for (i = 0; i < total + load.depth; i++) {
		struct disk_command *command = i < load.depth ? &commands[i] :
								wait_for_one();

		if (i >= total)
			continue;
		command->op = load.op;
		command->sectors = load.sectors;
		command->sector = drand48() *
				  (load.span_sectors - load.sectors);
		if (load.streams) {
			u32 stream = (command - commands) % load.streams;

			command->sector = load.span_sectors / load.streams *
						  stream +
					  issued[stream]++ * load.sectors;
		}
		now_ns += load.think_ns;
		disk_submit(&drive, command, now_ns);
	}
	return total * NSEC_PER_SEC / now_ns;
}

static u64 random_iops(enum disk_op op, u32 depth, u64 span_sectors)
{
	return per_second((struct load){ op, depth, 0, 8, span_sectors, 0 });
}

static u64 stream_kb_per_s(enum disk_op op, u32 streams, u32 depth)
{
	struct load load = { op, depth, streams, 128, 64 * GB_SECTORS, 20000 };

	return per_second(load) * 65536 / 1000;
}

static void one_reader_streams(void **state)
{
	assert_near(stream_kb_per_s(DISK_READ, 1, 1), 180000, 2);
	assert_int_equal(drive.counters.seeks, 1);
	assert_near(stream_kb_per_s(DISK_READ, 1, 4), 180000, 2);
	disk_model_preset(&model, "5400", TB_SECTORS);
	assert_near(stream_kb_per_s(DISK_READ, 1, 1), 115000, 2);
}

static void inner_zone_is_half_as_fast(void **state)
{
	power_on();
	assert_near(time_one(DISK_READ, TB_SECTORS - GB_SECTORS, GB_SECTORS, 0),
		    NSEC_PER_SEC * 1000 / 90, 1);
}

static void random_reads_meet_the_baselines(void **state)
{
	assert_near(random_iops(DISK_READ, 1, TB_SECTORS), 77, 5);
	assert_near(random_iops(DISK_READ, 32, TB_SECTORS), 178, 15);
	assert_near(random_iops(DISK_READ, 1, GB_SECTORS), 179, 5);
	assert_near(random_iops(DISK_READ, 1, 200 * GB_SECTORS), 116, 5);
}

/* How many streams fit into one turn depends on where they lie. */
static u64 mean_kb_per_s(u32 streams)
{
	u64 sum = 0, gb;

	for (gb = 1; gb <= 8; gb++) {
		struct load load = { DISK_READ,
				     streams,
				     streams,
				     128,
				     gb * streams * GB_SECTORS,
				     20000 };

		sum += per_second(load) * 65536 / 1000;
	}
	return sum / 8;
}

static void interleaved_readers_meet_the_baselines(void **state)
{
	assert_near(mean_kb_per_s(8), 10000, 25);
	assert_near(mean_kb_per_s(32), 15000, 25);
}

static void depth_beyond_the_tags_gains_nothing(void **state)
{
	u64 iops = random_iops(DISK_READ, 32, TB_SECTORS);

	assert_near(random_iops(DISK_READ, 64, TB_SECTORS), iops, 3);
}

static void aging_ends_starvation(void **state)
{
	stream_kb_per_s(DISK_READ, 2, 8);
	assert_in_range(worst_ns, 0, 700 * NSEC_PER_MSEC);
	model.aging = 0;
	stream_kb_per_s(DISK_READ, 2, 8);
	assert_in_range(worst_ns, 1400 * NSEC_PER_MSEC, DISK_NEVER);
}

static void rereading_the_platter_takes_one_turn(void **state)
{
	power_on();
	time_one(DISK_READ, 123456789, 8, true);
	assert_int_equal(time_one(DISK_READ, 123456789, 8, true), 8333333);
}

static void read_ahead_is_bounded_and_forgotten(void **state)
{
	power_on();
	time_one(DISK_READ, 1000, 8, false);
	now_ns += NSEC_PER_SEC;
	time_one(DISK_READ, GB_SECTORS, 8, false);
	assert_in_range(time_one(DISK_READ, 3048, 8, false), 50000, 60000);
	assert_int_equal(drive.counters.cache_hits, 1);
	time_one(DISK_READ, 3056, 8, false);
	disk_drop_cache(&drive);
	time_one(DISK_READ, 3056, 8, false);
	assert_int_equal(drive.counters.cache_hits, 1);
}

static void lone_writes_miss_a_turn_without_a_cache(void **state)
{
	assert_near(stream_kb_per_s(DISK_WRITE, 1, 1), 7500, 3);
	assert_near(stream_kb_per_s(DISK_WRITE, 1, 2), 180000, 2);
	model.write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
	assert_near(stream_kb_per_s(DISK_WRITE, 1, 1), 190000, 3);
}

static void flush_and_fua_wait_for_the_platter(void **state)
{
	model.write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
	power_on();
	assert_in_range(time_one(DISK_WRITE, TB_SECTORS - 8, 8, false), 0,
			60000);
	assert_in_range(time_one(DISK_FLUSH, 0, 0, false), 14900000, 23500000);
	assert_int_equal(time_one(DISK_FLUSH, 0, 0, false), model.overhead_ns);
	assert_in_range(time_one(DISK_WRITE, 0, 8, true), 15000000, 23500000);
}

static void jitter_follows_the_seed(void **state)
{
	u64 first_ns;

	model.jitter_ns = 100000;
	random_iops(DISK_READ, 4, TB_SECTORS);
	first_ns = now_ns;
	random_iops(DISK_READ, 4, TB_SECTORS);
	assert_int_equal(now_ns, first_ns);
	model.seed++;
	random_iops(DISK_READ, 4, TB_SECTORS);
	assert_int_not_equal(now_ns, first_ns);
}

static void spindle_drifts_within_its_bound(void **state)
{
	u64 turns_ns = 0;
	int i;

	model.drift_ppm = 100;
	power_on();
	time_one(DISK_READ, 0, 8, true);
	for (i = 0; i < 100; i++)
		turns_ns += time_one(DISK_READ, 0, 8, true);
	assert_near(100ULL * model.rotation_ns - turns_ns, 83333, 5);
}

static void every_capacity_works_to_its_last_sector(void **state)
{
	u64 sectors;

	for (sectors = 1; sectors <= DISK_MAX_SECTORS;
	     sectors = sectors * 3 + 1) {
		disk_model_preset(&model, "7200", sectors);
		power_on();
		assert_in_range(time_one(DISK_READ, sectors - 1, 1, false), 1,
				24 * NSEC_PER_MSEC);
		now_ns += NSEC_PER_SEC;
		assert_in_range(time_one(DISK_WRITE, 0, 1, false), 1,
				24 * NSEC_PER_MSEC);
	}
}

static void bad_models_are_refused(void **state)
{
	assert_int_equal(disk_model_preset(&model, "15000", 1), -EINVAL);
	model.seek[1] = model.seek[0];
	assert_string_equal(disk_model_fault(&model),
			    "the seek distances do not ascend");
	assert_int_equal(disk_init(&drive, &model), -EINVAL);
}

/* Documentation/benchmarks/method.rst has the sources. */
static void current_drive_meets_the_published_figures(void **state)
{
	assert_near(random_iops(DISK_READ, 1, TB_SECTORS), 82, 5);
	assert_near(random_iops(DISK_READ, 32, TB_SECTORS), 165, 20);
	assert_near(stream_kb_per_s(DISK_READ, 1, 1), 285000, 2);
}

static void current_drive_reads_ahead_under_load(void **state)
{
	assert_near(mean_kb_per_s(8), 130000, 20);
	/* Each seek brings 1 MiB, which is 16 reads. */
	assert_near(drive.counters.seeks, 4000 / 16, 10);
	model.visit_sectors = 0;
	model.read_on_arrival = 0;
	assert_in_range(mean_kb_per_s(8), 0, 20000);
}

/* The platter needs 30 us for 8 KiB, and the head waits 4 ms on average. */
static u64 hits_just_before_a_read(void)
{
	power_on();
	for (u64 gb = 1; gb <= 100; gb++) {
		time_one(DISK_READ, gb * GB_SECTORS, 8, false);
		time_one(DISK_READ, gb * GB_SECTORS - 16, 8, false);
	}
	return drive.counters.cache_hits;
}

static void current_drive_caches_what_passes_before_a_read(void **state)
{
	assert_in_range(hits_just_before_a_read(), 95, 100);
	model.read_on_arrival = 0;
	assert_int_equal(hits_just_before_a_read(), 0);
}

#define current_test(name) cmocka_unit_test_setup(name, use_current)
#define drive_test(name) cmocka_unit_test_setup(name, use_7200)

int main(void)
{
	const struct CMUnitTest tests[] = {
		drive_test(one_reader_streams),
		drive_test(inner_zone_is_half_as_fast),
		drive_test(random_reads_meet_the_baselines),
		drive_test(interleaved_readers_meet_the_baselines),
		drive_test(depth_beyond_the_tags_gains_nothing),
		drive_test(aging_ends_starvation),
		drive_test(rereading_the_platter_takes_one_turn),
		drive_test(read_ahead_is_bounded_and_forgotten),
		drive_test(lone_writes_miss_a_turn_without_a_cache),
		drive_test(flush_and_fua_wait_for_the_platter),
		drive_test(jitter_follows_the_seed),
		drive_test(spindle_drifts_within_its_bound),
		drive_test(every_capacity_works_to_its_last_sector),
		drive_test(bad_models_are_refused),
		current_test(current_drive_meets_the_published_figures),
		current_test(current_drive_reads_ahead_under_load),
		current_test(current_drive_caches_what_passes_before_a_read),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
