// SPDX-License-Identifier: GPL-2.0
/* Areas and formatted disks as a release left them, also after a power cut. */
#include <fcntl.h>
#include <json.h>
#include <unistd.h>

#include <lib/area/image.h>
#include <lib/text/report.h>
#include <sim/sim.h>

#include "support/fixture.h"
#include "support/scratch.h"
#include "support/unit.h"

#define CHUNK_SECTORS 2048
#define CHUNK_BYTES (CHUNK_SECTORS << SL_SECTOR_SHIFT)
#define HOUR_NS (3600ULL * NSEC_PER_SEC)

/* What make-fixtures.sh had copied: 40 extents of 16 KiB, 512 KiB apart. */
#define HOT_EXTENTS 40
#define HOT_SECTORS 32
#define HOT_STRIDE_SECTORS 1024

/**
 * struct fixture - one archive
 * @table: further words of the table line
 * @incomplete: the area holds the only copy of some data
 */
struct fixture {
	const char *name;
	const char *table;
	bool incomplete;
};

static struct sim *sim;
static sector_t origin_sectors, area_sectors;
static struct json_object *facts;
static u8 *expected;
static u8 chunk[CHUNK_BYTES];

static u64 number_in(struct json_object *object, const char *key)
{
	return json_object_get_uint64(json_object_object_get(object, key));
}

static u64 fact(const char *key)
{
	return number_in(facts, key);
}

/* The simulated area starts as zeroes, so those need not be stored. */
static void copy_in(enum sl_device device, sector_t to, int fd,
		    struct disk_span from)
{
	sector_t done;

	for (done = 0; done < from.sectors; done += CHUNK_SECTORS) {
		off_t offset = (from.start + done) << SL_SECTOR_SHIFT;
		off_t data = lseek(fd, offset, SEEK_DATA);

		if (device == SL_AREA &&
		    (data < 0 || data >= offset + CHUNK_BYTES))
			continue;
		assert_int_equal(pread(fd, chunk, CHUNK_BYTES, offset),
				 CHUNK_BYTES);
		sim_poke(sim, device, to + done, CHUNK_SECTORS, chunk);
	}
}

static void copy_origin_in(const struct fixture *fixture,
			   const struct area_image *image)
{
	const struct disk_span *parts = image->label.origin;
	int fd;

	if (image->labelled) {
		copy_in(SL_ORIGIN, 0, image->fd, parts[0]);
		copy_in(SL_ORIGIN, parts[0].sectors, image->fd, parts[1]);
		return;
	}
	fd = open(fixture_path(fixture->name, "origin"), O_RDONLY);
	copy_in(SL_ORIGIN, 0, fd, (struct disk_span){ 0, origin_sectors });
	close(fd);
}

static void read_expected(const struct fixture *fixture)
{
	int fd = open(fixture_path(fixture->name, "expected"), O_RDONLY);
	size_t bytes = origin_sectors << SL_SECTOR_SHIFT;

	expected = malloc(bytes);
	assert_int_equal(read(fd, expected, bytes), bytes);
	close(fd);
}

/* Checks that the tools see what the release's did, and builds the machine. */
static void open_fixture(const struct fixture *fixture)
{
	struct area_image image;

	assert_int_equal(area_image_open(&image,
					 fixture_path(fixture->name, "disk"),
					 O_RDONLY),
			 EXIT_OK);
	facts = json_object_new_object();
	area_describe(&image, facts);
	assert_json_kept(fixture_path(fixture->name, "dump.json"),
			 json_object_get(facts));

	origin_sectors = fact("origin_sectors");
	area_sectors = image.span.sectors;
	sim = sim_create(&(struct sim_config){
		.sectors = origin_sectors,
		.area_sectors = area_sectors,
		.data = true,
	});
	copy_in(SL_AREA, 0, image.fd, image.span);
	copy_origin_in(fixture, &image);
	area_image_close(&image);
	read_expected(fixture);
}

static int close_fixture(void **state)
{
	sim_destroy(sim);
	json_object_put(facts);
	free(expected);
	return 0;
}

static u8 *expected_at(sector_t sector)
{
	return expected + (sector << SL_SECTOR_SHIFT);
}

static bool origin_is_whole(void)
{
	sector_t sector;

	for (sector = 0; sector < origin_sectors; sector += CHUNK_SECTORS) {
		sim_peek(sim, SL_ORIGIN, sector, CHUNK_SECTORS, chunk);
		if (memcmp(chunk, expected_at(sector), CHUNK_BYTES))
			return false;
	}
	return true;
}

static void check_read(sector_t sector, u32 sectors)
{
	assert_int_equal(sim_read(sim, sector, sectors, chunk), 0);
	if (memcmp(chunk, expected_at(sector), sectors << SL_SECTOR_SHIFT))
		fail_msg("wrong data in the %u sectors at %llu", sectors,
			 (u64)sector);
}

/* Only a small read can go to a copy. */
static void check_reads(void)
{
	sector_t sector;
	u32 i;

	for (i = 0; i < HOT_EXTENTS; i++)
		check_read(i * 17 % HOT_EXTENTS * HOT_STRIDE_SECTORS,
			   HOT_SECTORS);
	for (sector = 0; sector < origin_sectors; sector += CHUNK_SECTORS)
		check_read(sector, CHUNK_SECTORS);
}

static void load(const struct fixture *fixture)
{
	if (sim_load(sim, "alis:area trust_copies backoff:0 %s",
		     fixture->table ?: ""))
		fail_msg("refused: %s\n%s", sim_reason(sim), sim_log(sim));
}

static void await_idle(void)
{
	assert_true(sim_await(sim, "alis_state", "idle", HOUR_NS));
}

static void assert_status_is_fact(const char *key, const char *fact_key)
{
	assert_int_equal(sim_status_number(sim, key), fact(fact_key));
}

static void keeps_its_data_and_copies(void **state)
{
	const struct fixture *fixture = *state;

	open_fixture(fixture);
	assert_int_equal(origin_is_whole(), !fixture->incomplete);

	load(fixture);
	assert_status_is_fact("alis_runs", "runs");
	assert_status_is_fact("alis_run_blocks", "run_blocks");
	assert_status_is_fact("alis_heat_blocks", "heat_blocks");
	assert_status_is_fact("alis_trusted", "clean");
	if (fact("clean"))
		assert_status_is_fact("alis_valid_blocks", "valid_blocks");
	check_reads();

	await_idle();
	assert_int_equal(sim_message(sim, "drop_cache"), 0);
	check_reads();
	assert_true(sim_status_number(sim, "alis_valid_blocks"));
	sim_unload(sim);
	assert_true(origin_is_whole());

	/* What this version has written over the old metadata opens too. */
	load(fixture);
	check_reads();
}

/* Without trust, a copy is valid only once it has been found equal to home. */
static void finds_its_copies(void **state)
{
	open_fixture(*state);
	assert_int_equal(sim_load(sim, "alis:area"), 0);
	await_idle();
	assert_true(sim_status_number(sim, "alis_valid_blocks") >=
		    fact("valid_blocks"));
}

/* A stop saves what the target knows, which here is only what it has loaded. */
static void keeps_what_it_learned(void **state)
{
	static const char *const keys[] = { "units", "vertices", "edges" };
	struct json_object *saved = json_object_new_object();
	struct area_image image;
	size_t bytes, i;
	void *area;

	open_fixture(*state);
	load(*state);
	check_read(0, 1);
	sim_unload(sim);

	bytes = area_sectors << SL_SECTOR_SHIFT;
	area = malloc(bytes);
	sim_peek(sim, SL_AREA, 0, area_sectors, area);
	assert_int_equal(area_image_open(&image, scratch_file(area, bytes),
					 O_RDONLY),
			 EXIT_OK);
	area_describe(&image, saved);
	assert_true(number_in(saved, "sequence") > fact("sequence"));
	for (i = 0; i < ARRAY_SIZE(keys); i++)
		assert_true(number_in(saved, keys[i]) >= fact(keys[i]));
	json_object_put(saved);
	area_image_close(&image);
	free(area);
}

#define TEST(function, ...)                                                \
	{                                                                  \
#function " " #__VA_ARGS__, function, NULL, close_fixture, \
			&(struct fixture)                                  \
		{                                                          \
			.name = __VA_ARGS__                                \
		}                                                          \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(keeps_its_data_and_copies, "0.1.0/area"),
		TEST(keeps_its_data_and_copies, "0.1.0/area-crashed"),
		TEST(keeps_its_data_and_copies, "0.1.0/formatted"),
		TEST(keeps_its_data_and_copies, "0.1.0/runheat-crashed",
		     .incomplete = true),
		TEST(keeps_its_data_and_copies, "0.1.0/runheat-crashed",
		     .table = "alis_writes:runheat", .incomplete = true),
		TEST(keeps_its_data_and_copies, "0.1.0/eager-crashed",
		     .incomplete = true),
		TEST(keeps_its_data_and_copies, "0.1.0/eager-crashed",
		     .table = "alis_eager_mb:8", .incomplete = true),
		TEST(finds_its_copies, "0.1.0/area"),
		TEST(finds_its_copies, "0.1.0/formatted"),
		TEST(keeps_what_it_learned, "0.1.0/area"),
		TEST(keeps_what_it_learned, "0.1.0/formatted"),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
