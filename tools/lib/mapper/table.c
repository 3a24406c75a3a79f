// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lib/text/report.h>
#include "table.h"

void mapper_table_add(struct mapper_table *table, uint64_t sectors,
		      const char *target, const char *format, ...)
{
	struct mapper_segment segment = {
		.start_sector = mapper_table_sectors(table),
		.sectors = sectors,
		.target = need_memory(strdup(target)),
	};
	va_list args;

	va_start(args, format);
	if (vasprintf(&segment.words, format, args) < 0)
		need_memory(NULL);
	va_end(args);

	table->segments = need_memory(reallocarray(
		table->segments, table->count + 1, sizeof(segment)));
	table->segments[table->count++] = segment;
}

void mapper_table_free(struct mapper_table *table)
{
	size_t i;

	for (i = 0; i < table->count; i++) {
		free(table->segments[i].target);
		free(table->segments[i].words);
	}
	free(table->segments);
	*table = (struct mapper_table){};
}

uint64_t mapper_table_sectors(const struct mapper_table *table)
{
	const struct mapper_segment *last;

	if (!table->count)
		return 0;
	last = &table->segments[table->count - 1];
	return last->start_sector + last->sectors;
}

const struct mapper_segment *mapper_table_find(const struct mapper_table *table,
					       const char *target)
{
	size_t i;

	for (i = 0; i < table->count; i++)
		if (!strcmp(table->segments[i].target, target))
			return &table->segments[i];
	return NULL;
}

bool mapper_table_has_area(const struct mapper_table *table)
{
	const struct mapper_segment *segment =
		mapper_table_find(table, SEEKLESS_TARGET);

	return segment && strstr(segment->words, " alis:");
}

char *mapper_segment_text(const struct mapper_segment *segment)
{
	return format_text("%" PRIu64 " %" PRIu64 " %s %s",
			   segment->start_sector, segment->sectors,
			   segment->target, segment->words);
}

dev_t mapper_first_device(const char *words)
{
	unsigned int major_number, minor_number;

	if (sscanf(words, DEV_FORMAT, &major_number, &minor_number) != 2)
		return 0;
	return makedev(major_number, minor_number);
}
