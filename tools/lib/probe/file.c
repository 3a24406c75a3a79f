// SPDX-License-Identifier: GPL-2.0
/* The disk model file; Documentation/traces.rst describes it. */
#include <lib/text/document.h>

#include "probe.h"

#define MAX_ERROR 1e9

static const struct doc_format format = {
	.name = "seekless-disk",
	.version = 2,
	.made_by = "seekless probe",
};

#define FIELD_SINCE(version, name, max)                                \
	{                                                              \
#name, offsetof(struct disk_model, name), max, version \
	}
#define FIELD(name, max) FIELD_SINCE(1, name, max)

/* The u32 members that stand alone.  One that a file is too old for is 0. */
static const struct field {
	const char *name;
	size_t offset;
	u32 max;
	u32 since_version;
} fields[] = {
	FIELD(rotation_ns, U32_MAX),
	FIELD(track_switch_ns, U32_MAX),
	FIELD(bus_kb_per_s, U32_MAX),
	FIELD(overhead_ns, NSEC_PER_SEC),
	FIELD(tags, U16_MAX),
	FIELD(aging, 1000000),
	FIELD(segments, DISK_MAX_SEGMENTS),
	FIELD(readahead_sectors, BIT(21)),
	FIELD_SINCE(2, visit_sectors, BIT(21)),
	FIELD_SINCE(2, read_on_arrival, 1),
	FIELD(write_cache_sectors, BIT(24)),
};

static u32 *field_of(struct disk_model *model, const struct field *field)
{
	return (u32 *)((char *)model + field->offset);
}

struct json_object *probed_disk_to_json(const struct probed_disk *disk)
{
	struct json_object *root = doc_create(&format), *list;
	struct disk_model model = disk->model;

	doc_put_u64(root, "sectors", model.sectors);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		doc_put_u64(root, fields[i].name,
			    *field_of(&model, &fields[i]));
	doc_put_real(root, "mean_error", disk->mean_error);
	doc_put_real(root, "demerit", disk->demerit);

	list = doc_put_array(root, "seek");
	for (u32 i = 0; i < model.nr_seek_points; i++) {
		struct json_object *point = doc_put_object(list, NULL);

		doc_put_u64(point, "distance_sectors",
			    model.seek[i].distance_sectors);
		doc_put_u64(point, "ns", model.seek[i].ns);
	}
	list = doc_put_array(root, "zones");
	for (u32 i = 0; i < model.nr_zones; i++)
		doc_put_u64(doc_put_object(list, NULL), "kb_per_s",
			    model.zone_kb_per_s[i]);

	/* For people and scripts; the model needs only their skew. */
	list = doc_put_array(root, "tracks");
	for (u32 i = 0; i < disk->nr_tracks; i++) {
		struct json_object *track = doc_put_object(list, NULL);

		doc_put_u64(track, "first_sector",
			    disk->tracks[i].first_sector);
		doc_put_u64(track, "sectors", disk->tracks[i].sectors);
		doc_put_u64(track, "skew_ns", disk->tracks[i].skew_ns);
	}
	return root;
}

static void load_tables(struct doc *doc, struct disk_model *model)
{
	struct json_object *list;

	list = doc_get_array(doc, doc->root, "seek", 0, DISK_MAX_SEEK_POINTS,
			     &model->nr_seek_points);
	for (u32 i = 0; i < model->nr_seek_points; i++) {
		struct json_object *point = json_object_array_get_idx(list, i);

		model->seek[i].distance_sectors = doc_get_u64(
			doc, point, "distance_sectors", 1, DISK_MAX_SECTORS);
		model->seek[i].ns = doc_get_u64(doc, point, "ns", 0,
						NSEC_PER_SEC);
	}
	list = doc_get_array(doc, doc->root, "zones", 0, DISK_MAX_ZONES,
			     &model->nr_zones);
	for (u32 i = 0; i < model->nr_zones; i++)
		model->zone_kb_per_s[i] =
			doc_get_u64(doc, json_object_array_get_idx(list, i),
				    "kb_per_s", 1, U32_MAX);
}

int probed_disk_load(struct probed_disk *disk, const char *path)
{
	struct disk_model *model = &disk->model;
	struct doc doc;
	u32 version;

	*disk = (struct probed_disk){};
	doc_load(&doc, path, &format);
	version = doc_get_u64(&doc, doc.root, "version", 1, format.version);
	model->sectors = doc_get_u64(&doc, doc.root, "sectors",
				     PROBE_MIN_SECTORS, DISK_MAX_SECTORS);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		if (version >= fields[i].since_version)
			*field_of(model, &fields[i]) =
				doc_get_u64(&doc, doc.root, fields[i].name, 0,
					    fields[i].max);
	disk->mean_error = doc_get_real(&doc, doc.root, "mean_error", 0,
					MAX_ERROR);
	disk->demerit = doc_get_real(&doc, doc.root, "demerit", 0, MAX_ERROR);
	load_tables(&doc, model);
	if (!doc.status && disk_model_fault(model))
		doc_fault(&doc, "%s", disk_model_fault(model));
	return doc_finish(&doc);
}
