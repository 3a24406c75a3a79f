// SPDX-License-Identifier: GPL-2.0
/* The probe finds the parameters of modelled drives, and keeps them. */
#include <math.h>
#include <unistd.h>

#include <lib/probe/probe.h>
#include <lib/text/report.h>
#include <lib/text/document.h>

#include "support/scratch.h"
#include "support/unit.h"

#define TERABYTE_SECTORS 1953125000ULL

static struct probed_disk probe(const struct disk_model *truth)
{
	struct probed_disk disk = {};
	struct probe_device device;

	probe_open_model(&device, truth);
	probe_measure(&device, &disk.model);
	probe_check(&device, &disk);
	assert_int_equal(device.error, 0);
	assert_null(disk_model_fault(&disk.model));
	probe_close(&device);
	return disk;
}

static void check_mechanics(const struct disk_model *truth)
{
	struct probed_disk disk = probe(truth);
	const struct disk_model *found = &disk.model;

	assert_near(found->rotation_ns, truth->rotation_ns,
		    0.01 * truth->rotation_ns);
	assert_int_equal(found->segments, truth->segments);
	for (u32 i = 0; i < found->nr_seek_points; i++)
		assert_near(found->seek[i].ns,
			    disk_model_seek_ns(truth,
					       found->seek[i].distance_sectors),
			    0.06 * truth->rotation_ns + truth->jitter_ns);
	assert_int_equal(found->nr_zones, truth->nr_zones);
	for (u32 i = 0; i < found->nr_zones; i++)
		assert_near(found->zone_kb_per_s[i], truth->zone_kb_per_s[i],
			    0.03 * truth->zone_kb_per_s[i]);
	assert_true(disk.mean_error < 0.05);
}

static void finds_the_mechanics(void **state)
{
	struct disk_model truth;

	disk_model_preset(&truth, "7200", TERABYTE_SECTORS);
	check_mechanics(&truth);
	truth.segments = 0;
	check_mechanics(&truth);

	disk_model_preset(&truth, "5400", TERABYTE_SECTORS / 2);
	truth.jitter_ns = 100 * NSEC_PER_USEC;
	truth.drift_ppm = 200;
	check_mechanics(&truth);
}

static void finds_the_firmware(void **state)
{
	static const char *const names[] = { "current", "7200" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		struct disk_model truth;
		struct probed_disk disk;

		disk_model_preset(&truth, names[i], TERABYTE_SECTORS);
		disk = probe(&truth);
		assert_int_equal(disk.model.segments, truth.segments);
		assert_int_equal(disk.model.readahead_sectors,
				 truth.readahead_sectors);
		assert_int_equal(disk.model.read_on_arrival,
				 truth.read_on_arrival);
		assert_int_equal(disk.model.visit_sectors, truth.visit_sectors);
		assert_true(disk.mean_error < 0.05);
	}
}

static void copes_with_the_smallest_disk_and_with_flash(void **state)
{
	struct disk_model truth, found;

	disk_model_preset(&truth, "7200", PROBE_MIN_SECTORS);
	assert_int_not_equal(probe(&truth).model.rotation_ns, 0);

	disk_model_preset(&truth, "ssd", TERABYTE_SECTORS);
	found = probe(&truth).model;
	assert_int_equal(found.rotation_ns, 0);
	assert_near(found.overhead_ns, truth.overhead_ns, 100);
	assert_near(found.bus_kb_per_s, truth.bus_kb_per_s, 100);
}

static void survives_saving(void **state)
{
	struct probed_disk saved, loaded;
	struct disk_model truth;
	const char *path = scratch_text("");
	FILE *file = fopen(path, "w");

	disk_model_preset(&truth, "current", TERABYTE_SECTORS);
	saved = probe(&truth);
	doc_write(file, probed_disk_to_json(&saved));
	fclose(file);
	assert_int_equal(probed_disk_load(&loaded, path), EXIT_OK);
	assert_memory_equal(&loaded.model, &saved.model, sizeof(saved.model));
}

#define SAMPLE(version, rotation_ns)                                       \
	"{\"format\":\"seekless-disk\",\"version\":" version               \
	",\"sectors\":1000000,\"rotation_ns\":" rotation_ns                \
	",\"track_switch_ns\":800000,\"bus_kb_per_s\":500000,"             \
	"\"overhead_ns\":50000,\"tags\":32,\"aging\":100,\"segments\":16," \
	"\"readahead_sectors\":2048,\"write_cache_sectors\":0,"            \
	"\"mean_error\":0.01,\"demerit\":0.02,"                            \
	"\"seek\":[{\"distance_sectors\":20000,\"ns\":1100000}],"          \
	"\"zones\":[{\"kb_per_s\":170000}]}"

static void opens_version_1_and_refuses_bad_files(void **state)
{
	struct probed_disk disk;

	assert_int_equal(probed_disk_load(&disk,
					  scratch_text(SAMPLE("1", "8333333"))),
			 EXIT_OK);
	assert_int_equal(disk.model.rotation_ns, 8333333);
	assert_int_equal(disk.model.seek[0].ns, 1100000);
	assert_int_equal(disk.model.zone_kb_per_s[0], 170000);
	assert_int_equal(disk.model.visit_sectors, 0);

	assert_refused(probed_disk_load(&disk,
					scratch_text(SAMPLE("3", "8333333"))),
		       "version 3 of seekless-disk");
	assert_refused(probed_disk_load(&disk, scratch_text(SAMPLE("1", "-1"))),
		       "\"rotation_ns\" must be");
	assert_refused(probed_disk_load(&disk, scratch_text(SAMPLE("1", "7"))),
		       "a rotation is outside");
	assert_refused(probed_disk_load(&disk, scratch_text("[1]")),
		       "no seekless-disk file");
	assert_refused(probed_disk_load(&disk, scratch_text("{\n\"a\":")),
		       "line 2: it ends too soon");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finds_the_mechanics),
		cmocka_unit_test(finds_the_firmware),
		cmocka_unit_test(copes_with_the_smallest_disk_and_with_flash),
		cmocka_unit_test(survives_saving),
		cmocka_unit_test(opens_version_1_and_refuses_bad_files),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
