// SPDX-License-Identifier: GPL-2.0
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <lib/attach/config.h>
#include <lib/text/report.h>
#include "support/unit.h"

static char path[PATH_MAX] = "/tmp/seekless.conf.XXXXXX";
static struct attach_config config;

/* Byte for byte what version 1 of the tool writes. */
static const char version_1[] =
	"# NAME DEVICE [OPTION...]; see seekless.conf(5)\n"
	"version 1\n"
	"my\\x20disk PARTUUID=6c1f30a2-01 area=/dev/vg0/area cache=1024M policies=step set=alis_a=1 set=b=2 initramfs\n"
	"- DM_UUID=LVM-abc\n";

static int load(const char *text)
{
	FILE *file = fopen(path, "w");

	fputs(text, file);
	fclose(file);
	attach_config_free(&config);
	return attach_config_load(&config);
}

static void assert_saves_as(const char *expected)
{
	char text[1024] = "";
	FILE *file;

	assert_int_equal(attach_config_save(&config), EXIT_OK);
	file = fopen(path, "r");
	assert_true(fread(text, 1, sizeof(text) - 1, file));
	fclose(file);
	assert_string_equal(text, expected);
}

static void assert_arguments(const char *name, const char *area, bool trust,
			     const char *expected)
{
	const struct attach_entry *entry = attach_config_by_name(&config, name);
	char *arguments;

	assert_non_null(entry);
	arguments = attach_entry_arguments(entry, area, trust);
	assert_string_equal(arguments, expected);
	free(arguments);
}

static void reads_version_1(void **state)
{
	assert_int_equal(load(version_1), EXIT_OK);
	assert_int_equal(config.faults, 0);
	assert_arguments(
		"my disk", "8:2", true,
		"6 step alis:8:2 cache_mb:1024 trust_copies alis_a:1 b:2");
	assert_arguments("DM_UUID=LVM-abc", NULL, false, "3 step tip near");
}

static void drops_the_tunables_of_a_missing_area(void **state)
{
	load(version_1);
	assert_arguments("my disk", NULL, false, "3 step cache_mb:1024 b:2");
}

static void writes_version_1(void **state)
{
	struct attach_entry first, second;

	load(version_1);
	first = *config.lines[2].entry;
	second = *config.lines[3].entry;
	load("");
	attach_config_add(&config, &first);
	attach_config_add(&config, &second);
	assert_saves_as(version_1);
}

static void refuses_a_newer_version(void **state)
{
	assert_int_equal(load("a /dev/a\nVersion 2\n"), EXIT_BAD_INPUT);
	assert_int_equal(config.count, 0);
}

static void reads_a_file_as_people_save_it(void **state)
{
	load("\xef\xbb\xbf a\tuuid=\"1-2\"  Cache=2g POLICIES=Tip # mine\r\n\r\n");
	assert_int_equal(config.faults, 0);
	assert_string_equal(config.lines[0].entry->device, "uuid=1-2");
	assert_arguments("a", NULL, false, "2 tip cache_mb:2048");
}

static void a_faulty_line_costs_only_itself(void **state)
{
	static const char *const faulty[] = {
		"b",
		"b sdb",
		"b UUID=",
		"b LABEL=caf\xe9",
		"b/c /dev/b",
		"a /dev/b",
		"b /dev/a",
		"b /dev/b area=/dev/spare",
		"b /dev/b cache=4K",
		"b /dev/b cache",
		"b /dev/b colour=red",
		"b /dev/b policies=step,,tip",
		/* These would slip past the checks on areas and on trust. */
		"b /dev/b policies=trust_copies",
		"b /dev/b policies=alis:8:1",
		"b /dev/b set=alis=8",
	};
	size_t i;

	for (i = 0; i < sizeof(faulty) / sizeof(*faulty); i++) {
		char *text = format_text(
			"a /dev/a area=/dev/spare\n%s\nz /dev/z", faulty[i]);

		assert_int_equal(load(text), EXIT_OK);
		assert_int_equal(config.faults, 1);
		assert_null(config.lines[1].entry);
		assert_non_null(attach_config_by_name(&config, "z"));
		free(text);
	}
}

static void removing_keeps_all_other_lines(void **state)
{
	load("# mine\na   /dev/a # why\nnonsense\nb /dev/b\n");
	attach_config_remove(&config, attach_config_by_name(&config, "b"));
	assert_saves_as("# mine\na   /dev/a # why\nnonsense\n");
}

static void refuses_too_many_lines(void **state)
{
	static char text[CONFIG_MAX_LINES + 2];

	memset(text, '\n', CONFIG_MAX_LINES);
	assert_int_equal(load(text), EXIT_OK);
	text[CONFIG_MAX_LINES] = '\n';
	assert_int_equal(load(text), EXIT_BAD_INPUT);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_version_1),
		cmocka_unit_test(drops_the_tunables_of_a_missing_area),
		cmocka_unit_test(writes_version_1),
		cmocka_unit_test(refuses_a_newer_version),
		cmocka_unit_test(reads_a_file_as_people_save_it),
		cmocka_unit_test(a_faulty_line_costs_only_itself),
		cmocka_unit_test(removing_keeps_all_other_lines),
		cmocka_unit_test(refuses_too_many_lines),
	};
	int failed;

	close(mkstemp(path));
	setenv("SEEKLESS_CONFIG", path, true);
	failed = cmocka_run_group_tests(tests, NULL, NULL);
	unlink(path);
	return failed;
}
