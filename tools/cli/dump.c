// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <getopt.h>
#include <json.h>
#include <strings.h>

#include <lib/area/image.h>
#include "command.h"

#define MAX_COLUMNS 6

static const char help[] =
	"Usage: seekless dump [--json] [--list TABLE] DEVICE\n"
	"\n"
	"Prints what an area, or a disk made by 'seekless format', last recorded.\n"
	"Blocks and slots are 4 KiB, counted from the start of origin and area.\n"
	"\n"
	"  -l, --list TABLE  print one table instead of the summary:\n"
	"                      copies    in the area's order; kind 0 is a run, 1 heat\n"
	"                      units     the heat of each block\n"
	"                      vertices  the extents that were read\n"
	"                      edges     which followed which, by their positions\n"
	"                      owners    copies that may be newer than home\n"
	"  -j, --json        print JSON\n"
	"\n"
	"Examples:\n"
	"  seekless dump /dev/sdb2\n"
	"  seekless dump --list units /dev/sdb2 | sort -k2nr | head\n";

struct column {
	const char *name;
	size_t offset;
	size_t bytes;
};

struct listing {
	const char *name;
	size_t record_bytes;
	struct column columns[MAX_COLUMNS + 1];
};

#define COLUMN(type, field)                                              \
	{                                                                \
#field, offsetof(struct alis_disk_##type, field),        \
			sizeof(((struct alis_disk_##type *)NULL)->field) \
	}

/* The sections of a snapshot, and then the owners. */
static const struct listing listings[] = {
	{ "copies",
	  sizeof(struct alis_disk_copy),
	  { COLUMN(copy, slot), COLUMN(copy, home), COLUMN(copy, nr_blocks),
	    COLUMN(copy, kind), COLUMN(copy, group), COLUMN(copy, valid) } },
	{ "units",
	  sizeof(struct alis_disk_unit),
	  { COLUMN(unit, block), COLUMN(unit, reads), COLUMN(unit, writes),
	    COLUMN(unit, seen) } },
	{ "vertices",
	  sizeof(struct alis_disk_vertex),
	  { COLUMN(vertex, first), COLUMN(vertex, nr_blocks),
	    COLUMN(vertex, seen) } },
	{ "edges",
	  sizeof(struct alis_disk_edge),
	  { COLUMN(edge, from), COLUMN(edge, to), COLUMN(edge, weight) } },
	{ "owners",
	  sizeof(struct alis_disk_owner),
	  { COLUMN(owner, home), COLUMN(owner, slot),
	    COLUMN(owner, nr_blocks) } },
};

static u64 column_value(const struct column *column, const void *record)
{
	__le64 value = 0;

	memcpy(&value, record + column->offset, column->bytes);
	return le64_to_cpu(value);
}

static void print_rows(const struct listing *listing,
		       const struct area_table *table)
{
	const struct column *column;
	u32 i;

	for (column = listing->columns; column->name; column++)
		printf("%12s%c", column->name, column[1].name ? ' ' : '\n');
	for (i = 0; i < table->count; i++)
		for (column = listing->columns; column->name; column++)
			printf("%12llu%c",
			       column_value(column,
					    table->records +
						    i * listing->record_bytes),
			       column[1].name ? ' ' : '\n');
}

/* A row at a time, since a million of them would not fit as one object. */
static void print_json_rows(const struct listing *listing,
			    const struct area_table *table)
{
	const struct column *column;
	u32 i;

	putchar('[');
	for (i = 0; i < table->count; i++) {
		const void *record = table->records + i * listing->record_bytes;
		struct json_object *row = json_object_new_object();

		for (column = listing->columns; column->name; column++)
			json_object_object_add(row, column->name,
					       json_object_new_uint64(
						       column_value(column,
								    record)));
		printf("%s\n  %s", i ? "," : "",
		       json_object_to_json_string(row));
		json_object_put(row);
	}
	puts("\n]");
}

static int dump(const struct area_image *image, const struct listing *listing,
		bool json)
{
	bool owners = listing == &listings[ALIS_SECTIONS];
	struct json_object *facts;

	if (listing) {
		(json ? print_json_rows : print_rows)(
			listing, owners ? &image->owners :
					  &image->sections[listing - listings]);
	} else {
		facts = json_object_new_object();
		area_describe(image, facts);
		area_print_facts(facts, json);
	}
	if (owners && image->owners_faults[0] && image->owners_faults[1])
		return fail(EXIT_BAD_INPUT, "the table of owners in %s %s",
			    image->path, image->owners_faults[0]);
	if (!owners && image->snapshot_fault)
		return fail(EXIT_BAD_INPUT, "the snapshot in %s %s",
			    image->path, image->snapshot_fault);
	return EXIT_OK;
}

static const struct listing *find_listing(const char *name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(listings); i++)
		if (!strcasecmp(name, listings[i].name))
			return &listings[i];
	return NULL;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "list", required_argument, NULL, 'l' },
		{ "json", no_argument, NULL, 'j' },
		{}
	};
	const struct listing *listing = NULL;
	struct area_image image;
	bool json = false;
	int option, status;

	while ((option = getopt_long(argc, argv, "l:j", options, NULL)) >= 0) {
		if (option == 'j') {
			json = true;
			continue;
		}
		if (option != 'l')
			return bad_usage(argv[0]);
		listing = find_listing(optarg);
		if (!listing)
			return fail(
				EXIT_USAGE,
				"--list takes copies, units, vertices, edges or owners, not '%s'",
				optarg);
	}
	if (argc - optind != 1)
		return fail(EXIT_USAGE, "name one area or disk to dump");

	status = area_image_open(&image, argv[optind], O_RDONLY);
	if (status)
		return status;
	status = dump(&image, listing, json);
	area_image_close(&image);
	return status;
}

static const struct command dump_command = {
	.name = "dump",
	.summary = "print what an area has recorded",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(dump_command);
