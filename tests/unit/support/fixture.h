/* SPDX-License-Identifier: GPL-2.0 */
/* The files that a release wrote; see tests/compat/make-fixtures.sh. */
#ifndef TESTS_FIXTURE_H
#define TESTS_FIXTURE_H

struct json_object;

/*
 * Returns the path of a private copy of @member, valid for eight more calls of
 * this or scratch_file().  @archive is a name such as "0.1.0/area".
 */
char *fixture_path(const char *archive, const char *member);

/*
 * Every value in the JSON file at @old_path must be in @now, at the same place.
 * @now may have further keys and another version.  Releases @now.
 */
void assert_json_kept(const char *old_path, struct json_object *now);

#endif
