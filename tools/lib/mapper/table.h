/* SPDX-License-Identifier: GPL-2.0 */
/* A device-mapper table, or the status that goes with one. */
#ifndef MAPPER_TABLE_H
#define MAPPER_TABLE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/sysmacros.h>
#include <sys/types.h>

/* Tables name devices by number, which needs no node in /dev. */
#define DEV_FORMAT "%u:%u"

#define SEEKLESS_TARGET "seekless"
#define LEASE_TARGET "lease"

struct mapper_segment {
	uint64_t start_sector;
	uint64_t sectors;
	char *target;
	char *words;
};

/* All zero is an empty table. */
struct mapper_table {
	struct mapper_segment *segments;
	size_t count;
};

/* Appends a segment where the last one ends.  Exits if memory runs out. */
__attribute__((format(printf, 4, 5))) void mapper_table_add(
	struct mapper_table *table, uint64_t sectors, const char *target,
	const char *format, ...);
void mapper_table_free(struct mapper_table *table);

uint64_t mapper_table_sectors(const struct mapper_table *table);

/* Returns the first segment of this target, or NULL. */
const struct mapper_segment *mapper_table_find(const struct mapper_table *table,
					       const char *target);

/* Whether the table has the Seekless target, with an area. */
bool mapper_table_has_area(const struct mapper_table *table);

/* Returns its line of the table, which the caller frees. */
char *mapper_segment_text(const struct mapper_segment *segment);

/* Reads the "major:minor" that @words begin with; 0 if there is none. */
dev_t mapper_first_device(const char *words);

#endif
