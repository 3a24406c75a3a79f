/* SPDX-License-Identifier: GPL-2.0 */
/* What a run will read, by file and offset, and the files that store it. */
#ifndef HINTS_LIST_H
#define HINTS_LIST_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define HINTS_MAX_ENTRIES (1 << 24)

enum hints_kind {
	HINTS_READ, /* through the page cache */
	HINTS_DIRECT, /* with O_DIRECT */
	HINTS_KINDS,
};

/* A length of 0 means to the end.  Neighbours with one path share it. */
struct hints_entry {
	char *path;
	uint64_t offset;
	uint64_t length;
	enum hints_kind kind;
};

/* Zero it to start. */
struct hints_list {
	struct hints_entry *entries;
	size_t count;
	size_t room;
};

/* Copies the path.  Returns 0, -ENOMEM, or -E2BIG past HINTS_MAX_ENTRIES. */
int hints_list_add(struct hints_list *list, struct hints_entry entry);
void hints_list_free(struct hints_list *list);

/*
 * Each returns an exit status, having said what is wrong.  Names are whole
 * files, one to a line or ended by NUL.
 */
int hints_read_names(struct hints_list *list, int fd);
int hints_read_file(struct hints_list *list, const char *path);

void hints_write_file(const struct hints_list *list, FILE *out);

#endif
