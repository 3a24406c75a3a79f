// SPDX-License-Identifier: GPL-2.0
/* Shows a plan, with paths where the kernel will get numbers. */
#include <stdlib.h>
#include <string.h>

#include "plan.h"
#include <lib/text/report.h>
#include <lib/text/document.h>

static char *path_below(const struct attach_hidden *hidden,
			const struct block *otherwise)
{
	if (hidden->table.count)
		return format_text("/dev/mapper/%s", hidden->name);
	return otherwise->dev ? format_text("%s", otherwise->path) : NULL;
}

static void top_table(const struct attach_plan *plan,
		      struct mapper_table *table)
{
	char *origin = path_below(&plan->hidden_origin, &plan->disk);
	char *area = path_below(&plan->hidden_area, &plan->area);

	attach_plan_table(plan, origin, area, table);
	free(origin);
	free(area);
}

static void print_table(const char *name, const struct mapper_table *table)
{
	size_t i;

	for (i = 0; i < table->count; i++) {
		char *line = mapper_segment_text(&table->segments[i]);

		printf("%s%s%s\n", name ?: "", name ? ": " : "", line);
		free(line);
	}
}

void attach_plan_print(const struct attach_plan *plan)
{
	struct mapper_table table = {};

	top_table(plan, &table);
	print_table(plan->hidden_origin.name, &plan->hidden_origin.table);
	print_table(basename(plan->area.path), &plan->area_table);
	print_table(plan->hidden_area.name, &plan->hidden_area.table);
	/* A table that stands alone can be piped into dmsetup. */
	print_table(plan->shape == ATTACH_ON_TOP ? NULL : plan->name, &table);
	mapper_table_free(&table);
}

static void put_table(struct json_object *tables, const char *name,
		      const struct mapper_table *table)
{
	struct json_object *lines;
	size_t i;

	if (!table->count)
		return;
	lines = doc_put_array(tables, name);
	for (i = 0; i < table->count; i++) {
		char *line = mapper_segment_text(&table->segments[i]);

		doc_put_text(lines, NULL, line);
		free(line);
	}
}

struct json_object *attach_plan_json(const struct attach_plan *plan)
{
	struct json_object *tables, *root = json_object_new_object();
	char *path = format_text("/dev/mapper/%s", plan->name);
	struct mapper_table table = {};

	doc_put_text(root, "device", path);
	doc_put_text(root, "disk", plan->disk.path);
	doc_put_bool(root, "in_place", plan->shape == ATTACH_IN_VOLUME);
	tables = doc_put_object(root, "tables");
	top_table(plan, &table);
	put_table(tables, plan->hidden_origin.name, &plan->hidden_origin.table);
	put_table(tables, basename(plan->area.path), &plan->area_table);
	put_table(tables, plan->hidden_area.name, &plan->hidden_area.table);
	put_table(tables, plan->name, &table);
	mapper_table_free(&table);
	free(path);
	return root;
}
