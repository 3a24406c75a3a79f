// SPDX-License-Identifier: GPL-2.0
/* The files that a release wrote: loading and saving one must lose nothing. */
#include <json.h>
#include <stdlib.h>
#include <string.h>

#include <lib/attach/config.h>
#include <lib/hints/list.h>
#include <lib/learn/model.h>
#include <lib/probe/probe.h>
#include <lib/synth/profile.h>
#include <lib/text/report.h>

#include "support/fixture.h"
#include "support/scratch.h"
#include "support/unit.h"

#define FILES "0.1.0/files"

static FILE *open_saved(char **path)
{
	*path = scratch_text("");
	return fopen(*path, "w");
}

static void model_is_whole(void **state)
{
	char *path = fixture_path(FILES, "learned.model"), *saved;
	FILE *file = open_saved(&saved);
	static struct model model;

	assert_int_equal(model_load(&model, path), EXIT_OK);
	assert_true(forest_summarize(&model.forests[TARGET_SERVICE]).leaves >
		    4);
	model_save(&model, file);
	fclose(file);
	assert_json_kept(path, json_object_from_file(saved));
	model_free(&model);
}

static void workload_profile_is_whole(void **state)
{
	char *path = fixture_path(FILES, "load.profile"), *saved;
	FILE *file = open_saved(&saved);
	struct profile profile = {};

	assert_int_equal(profile_load(&profile, path), EXIT_OK);
	assert_true(profile.nr_intervals > 1);
	profile_save(&profile, file);
	fclose(file);
	assert_json_kept(path, json_object_from_file(saved));
	free(profile.intervals);
}

static void disk_profile_is_whole(void **state)
{
	char *path = fixture_path(FILES, "probed.disk");
	struct json_object *old = json_object_from_file(path);
	struct probed_disk disk;

	assert_int_equal(probed_disk_load(&disk, path), EXIT_OK);
	/* The tracks are there for people, and are not loaded. */
	json_object_object_del(old, "tracks");
	assert_json_kept(scratch_text(json_object_to_json_string(old)),
			 probed_disk_to_json(&disk));
	json_object_put(old);
}

static void hints_are_whole(void **state)
{
	static const char *const names[] = { "/tmp/plain", "/tmp/with a blank",
					     "/tmp/new\nline\\ ", "/tmp/café" };
	const struct hints_entry *entry;
	struct hints_list list = {};
	size_t i;

	assert_int_equal(hints_read_file(&list,
					 fixture_path(FILES, "run.hints")),
			 EXIT_OK);
	assert_int_equal(list.count, 22);
	for (entry = list.entries; strcmp(entry->path, names[0]); entry++)
		;
	for (i = 0; i < ARRAY_SIZE(names); i++, entry++) {
		assert_string_equal(entry->path, names[i]);
		assert_int_equal(entry->kind, HINTS_READ);
	}
	entry = &list.entries[list.count - 1];
	assert_int_equal(entry->kind, HINTS_DIRECT);
	assert_int_equal(entry->offset, 8192);
	assert_int_equal(entry->length, 4096);
	hints_list_free(&list);
}

static void configuration_is_whole(void **state)
{
	struct attach_config config = {};
	const struct attach_entry *entry;
	size_t index = 0;

	setenv("SEEKLESS_CONFIG", fixture_path(FILES, "seekless.conf"), 1);
	assert_int_equal(attach_config_load(&config), EXIT_OK);
	assert_int_equal(config.faults, 0);

	entry = attach_config_next(&config, &index);
	assert_ptr_equal(entry, attach_config_by_name(&config, "old photos"));
	assert_string_equal(entry->device,
			    "UUID=55be7bb3-b02a-49a6-a9c9-cc6aae54c712");
	assert_string_equal(entry->area, "DM_UUID=fixture-spare");
	assert_int_equal(entry->cache_mb, 1024);
	assert_string_equal(entry->tunables, " alis_idle_s:30 yield_ms:50");
	assert_false(entry->initramfs);

	entry = attach_config_next(&config, &index);
	assert_true(attach_entry_is_in_place(entry));
	assert_string_equal(entry->device, "DM_UUID=fixture-media");
	assert_string_equal(entry->policies, "step");

	entry = attach_config_next(&config, &index);
	assert_string_equal(entry->name, "root");
	assert_string_equal(entry->device, "DM_UUID=fixture-system");
	assert_string_equal(entry->policies, "tip");
	assert_true(entry->initramfs);

	assert_null(attach_config_next(&config, &index));
	attach_config_free(&config);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(model_is_whole),
		cmocka_unit_test(workload_profile_is_whole),
		cmocka_unit_test(disk_profile_is_whole),
		cmocka_unit_test(hints_are_whole),
		cmocka_unit_test(configuration_is_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
