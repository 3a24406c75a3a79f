// SPDX-License-Identifier: GPL-2.0
/* The facts that format, check and dump print. */
#include <json.h>

#include "image.h"
#include <lib/text/report.h>

static void add_number(struct json_object *object, const char *key, u64 value)
{
	json_object_object_add(object, key, json_object_new_uint64(value));
}

static void add_flag(struct json_object *object, const char *key, bool value)
{
	json_object_object_add(object, key, json_object_new_boolean(value));
}

void area_describe_label(const struct disk_label *label,
			 struct json_object *object)
{
	char uuid[LABEL_UUID_TEXT_BYTES];

	label_uuid_text(label, uuid);
	json_object_object_add(object, "uuid", json_object_new_string(uuid));
	add_number(object, "disk_sectors", label->disk_sectors);
	add_number(object, "origin_sectors", label_origin_sectors(label));
	add_number(object, "origin_0_start", label->origin[0].start);
	add_number(object, "origin_0_sectors", label->origin[0].sectors);
	add_number(object, "area_start", label->area.start);
	add_number(object, "area_sectors", label->area.sectors);
	add_number(object, "origin_1_start", label->origin[1].start);
	add_number(object, "origin_1_sectors", label->origin[1].sectors);
}

static void describe_copies(const struct area_table *table,
			    struct json_object *object)
{
	const struct alis_disk_copy *copies = table->records;
	u64 blocks[ALIS_KINDS] = {}, valid_blocks = 0, runs = 0;
	u32 i;

	for (i = 0; i < table->count; i++) {
		enum alis_kind kind = le16_to_cpu(copies[i].kind);

		blocks[kind] += le16_to_cpu(copies[i].nr_blocks);
		valid_blocks += hweight32(le32_to_cpu(copies[i].valid));
		runs += kind == ALIS_RUN &&
			(!i || copies[i].group != copies[i - 1].group);
	}
	add_number(object, "copies", table->count);
	add_number(object, "runs", runs);
	add_number(object, "run_blocks", blocks[ALIS_RUN]);
	add_number(object, "heat_blocks", blocks[ALIS_HEAT]);
	add_number(object, "valid_blocks", valid_blocks);
}

void area_describe(const struct area_image *image, struct json_object *object)
{
	const struct alis_geometry *geometry = &image->super.geometry;
	const struct alis_disk_commit *commit = &image->super.commit;
	const struct area_table *sections = image->sections;

	add_number(object, "version", ALIS_VERSION);
	if (image->labelled)
		area_describe_label(&image->label, object);
	else
		add_number(object, "origin_sectors",
			   le64_to_cpu(commit->origin_sectors));
	add_number(object, "origin_offset_sectors",
		   le64_to_cpu(commit->origin_offset_sectors));
	add_flag(object, "origin_hidden", geometry->flags & ALIS_HIDDEN_ORIGIN);
	add_number(object, "sequence", le64_to_cpu(commit->sequence));
	add_flag(object, "clean", area_image_clean(image));
	add_number(object, "area_blocks",
		   geometry->regions[ALIS_COPIES].nr_slots);
	add_number(object, "paged_blocks",
		   geometry->regions[ALIS_PAGED].nr_slots);
	describe_copies(&sections[ALIS_SECTION_COPIES], object);
	add_number(object, "owners", le32_to_cpu(commit->nr_owners));
	add_flag(object, "eager_log_open", image->log_open);
	add_number(object, "units", sections[ALIS_SECTION_UNITS].count);
	add_number(object, "vertices", sections[ALIS_SECTION_VERTICES].count);
	add_number(object, "edges", sections[ALIS_SECTION_EDGES].count);
}

void area_print_facts(struct json_object *object, bool json)
{
	struct json_object_iter fact;

	if (json) {
		print_json(object);
		return;
	}
	json_object_object_foreachC(object, fact)
		printf("%-22s %s\n", fact.key,
		       json_object_get_string(fact.val));
	json_object_put(object);
}
