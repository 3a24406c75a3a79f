// SPDX-License-Identifier: GPL-2.0
#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <json.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "fixture.h"
#include "scratch.h"
#include "unit.h"

char *fixture_path(const char *archive, const char *member)
{
	struct archive *reader = archive_read_new();
	char name[PATH_MAX], *path = scratch_text("");
	int fd = open(path, O_WRONLY);
	struct archive_entry *entry;

	snprintf(name, sizeof(name), "tests/compat/%s.tar.zst", archive);
	archive_read_support_filter_zstd(reader);
	archive_read_support_format_tar(reader);
	if (archive_read_open_filename(reader, name, BUFSIZ))
		fail_msg("cannot open %s; run this from the top folder", name);
	snprintf(name, sizeof(name), "./%s", member);
	do {
		if (archive_read_next_header(reader, &entry))
			fail_msg("%s has no %s", archive, member);
	} while (strcmp(archive_entry_pathname(entry), name));

	assert_int_equal(archive_read_data_into_fd(reader, fd), ARCHIVE_OK);
	assert_int_equal(ftruncate(fd, archive_entry_size(entry)), 0);
	archive_read_free(reader);
	close(fd);
	return path;
}

static void compare(const char *key, struct json_object *old,
		    struct json_object *now)
{
	struct json_object_iter field;
	size_t i;

	if (json_object_get_type(old) != json_object_get_type(now))
		fail_msg("'%s' is missing, or of another type", key);
	if (json_object_is_type(old, json_type_object)) {
		json_object_object_foreachC(old, field)
			compare(field.key, field.val,
				json_object_object_get(now, field.key));
	} else if (json_object_is_type(old, json_type_array)) {
		assert_int_equal(json_object_array_length(now),
				 json_object_array_length(old));
		for (i = 0; i < json_object_array_length(old); i++)
			compare(key, json_object_array_get_idx(old, i),
				json_object_array_get_idx(now, i));
	} else if (strcmp(key, "version") && !json_object_equal(old, now)) {
		fail_msg("'%s' was %s, and is %s", key,
			 json_object_get_string(old),
			 json_object_get_string(now));
	}
}

void assert_json_kept(const char *old_path, struct json_object *now)
{
	struct json_object *old = json_object_from_file(old_path);
	/* Through text, so that numbers have the digits that a file has. */
	struct json_object *printed =
		json_tokener_parse(json_object_to_json_string(now));

	assert_non_null(old);
	compare("the file", old, printed);
	json_object_put(printed);
	json_object_put(old);
	json_object_put(now);
}
