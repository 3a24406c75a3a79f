// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <getopt.h>
#include <json.h>
#include <unistd.h>

#include <lib/area/compare.h>
#include <lib/area/io.h>
#include "command.h"

static const char help[] =
	"Usage: seekless check [OPTION]... DEVICE\n"
	"\n"
	"Checks an area, or a disk made by 'seekless format', that is not attached.\n"
	"The exit status is 0 if it is sound and 3 if not.\n"
	"\n"
	"Where the area was stopped in order and its origin is at hand, each copy\n"
	"is compared with its home.\n"
	"\n"
	"  -o, --origin DEVICE  the origin of an area that is a device of its own\n"
	"  -q, --quick          check the metadata only\n"
	"      --repair         first restore a disk's label or its spare from the\n"
	"                       other; nothing else is ever written\n"
	"  -j, --json           print the findings as JSON\n"
	"\n"
	"Examples:\n"
	"  seekless check /dev/sdb\n"
	"  seekless check --origin /dev/sdb1 /dev/sdb2\n";

struct request {
	const char *path;
	const char *origin;
	bool quick;
	bool repair;
	bool json;
};

static void add_problem(struct json_object *problems, char *text)
{
	json_object_array_add(problems, json_object_new_string(text));
	free(text);
}

static void check_label(const struct area_image *image,
			struct json_object *problems)
{
	struct disk_label spare;

	if (image->label.from_spare || label_read_spare(image->fd, &spare))
		add_problem(
			problems,
			format_text("the %s is damaged; --repair restores it",
				    image->label.from_spare ? "label" :
							      "spare label"));
	if (label_origin_sectors(&image->label) !=
	    le64_to_cpu(image->super.commit.origin_sectors))
		add_problem(
			problems,
			format_text(
				"the label and the area disagree on the origin's size"));
}

static void check_metadata(const struct area_image *image,
			   struct json_object *problems)
{
	size_t i;

	if (image->labelled)
		check_label(image, problems);
	if (image->super.commit_lost)
		add_problem(
			problems,
			format_text(
				"one commit is damaged; the next attach replaces it and checks every copy"));
	if (image->snapshot_fault)
		add_problem(
			problems,
			format_text(
				"the snapshot %s; the next attach starts learning anew",
				image->snapshot_fault));
	if (image->log_fault)
		add_problem(problems,
			    format_text("the checkpoints of eager writes %s",
					image->log_fault));
	for (i = 0; i < ARRAY_SIZE(image->owners_faults); i++)
		if (image->owners_faults[i])
			add_problem(
				problems,
				format_text("table %zu of the owners %s; %s", i,
					    image->owners_faults[i],
					    image->owners.count ?
						    "the other will do" :
						    "recent writes are lost"));
}

static int check_copies(const struct request *request,
			const struct area_image *image,
			struct json_object *facts, struct json_object *problems)
{
	struct area_comparison result;
	int fd = image->fd;
	uint64_t sectors;

	if (request->origin) {
		int status = area_open_device(request->origin, O_RDONLY, &fd,
					      &sectors);

		if (status)
			return status;
	}
	if (area_image_clean(image) && !request->quick &&
	    (request->origin || image->labelled))
		result = area_compare(image, fd);
	else
		result = (struct area_comparison){};
	if (request->origin)
		close(fd);

	json_object_object_add(facts, "compared_blocks",
			       json_object_new_uint64(result.compared_blocks));
	if (result.differing_blocks || result.unreadable_blocks)
		add_problem(
			problems,
			format_text(
				"%llu copied blocks differ from home and %llu cannot be read; attach once without trust_copies",
				result.differing_blocks,
				result.unreadable_blocks));
	return EXIT_OK;
}

static void print_findings(const struct area_image *image,
			   struct json_object *facts,
			   struct json_object *problems)
{
	size_t i;

	area_print_facts(facts, false);
	if (image->owners.count || image->log_open)
		puts("note: the origin is incomplete until it has been attached with this area");
	for (i = 0; i < json_object_array_length(problems); i++)
		printf("problem: %s\n",
		       json_object_get_string(
			       json_object_array_get_idx(problems, i)));
	printf("%s is %s\n", image->path, i ? "not sound" : "sound");
	json_object_put(problems);
}

static int check_image(const struct request *request,
		       const struct area_image *image)
{
	struct json_object *problems = json_object_new_array();
	struct json_object *facts = json_object_new_object();
	bool sound;
	int status;

	area_describe(image, facts);
	check_metadata(image, problems);
	status = check_copies(request, image, facts, problems);
	if (status) {
		json_object_put(problems);
		json_object_put(facts);
		return status;
	}

	sound = !json_object_array_length(problems);
	if (request->json) {
		json_object_object_add(facts, "sound",
				       json_object_new_boolean(sound));
		json_object_object_add(facts, "problems", problems);
		print_json(facts);
	} else {
		print_findings(image, facts, problems);
	}
	return sound ? EXIT_OK : EXIT_BAD_INPUT;
}

/* What has been written over a label may be somebody's data by now. */
static int repair_label(const char *path, int fd)
{
	u8 block[SL_BLOCK_BYTES];
	struct disk_label label;
	const char *reason;
	int error = label_read(fd, &label, &reason);

	if (error == -ENODATA) {
		if (label_read_spare(fd, &label))
			return EXIT_OK;
		if (area_read(fd, 0, block, sizeof(block)) ||
		    memchr_inv(block, 0, sizeof(block)))
			return fail(
				EXIT_REFUSED,
				"%s starts with other data; if that can go, zero its first 4 KiB and try again",
				path);
	} else if (error) {
		return fail(EXIT_BAD_INPUT, "cannot repair %s: %s", path,
			    reason);
	}
	error = label_write(fd, &label);
	if (error)
		return fail(EXIT_FAILED, "cannot write %s: %s", path,
			    strerror(-error));
	return EXIT_OK;
}

static int repair(const char *path)
{
	uint64_t sectors;
	int status, fd;

	status = area_open_device(path, O_RDWR | O_EXCL, &fd, &sectors);
	if (status)
		return status;
	status = repair_label(path, fd);
	close(fd);
	return status;
}

static int parse(int argc, char **argv, struct request *request)
{
	static const struct option options[] = {
		{ "origin", required_argument, NULL, 'o' },
		{ "quick", no_argument, NULL, 'q' },
		{ "repair", no_argument, NULL, 'r' },
		{ "json", no_argument, NULL, 'j' },
		{}
	};
	int option;

	while ((option = getopt_long(argc, argv, "o:qj", options, NULL)) >= 0) {
		if (option == 'o')
			request->origin = optarg;
		else if (option == 'q')
			request->quick = true;
		else if (option == 'r')
			request->repair = true;
		else if (option == 'j')
			request->json = true;
		else
			return bad_usage(argv[0]);
	}
	if (argc - optind != 1)
		return fail(EXIT_USAGE, "name one area or disk to check");
	request->path = argv[optind];
	return EXIT_OK;
}

static int run(int argc, char **argv)
{
	struct request request = {};
	struct area_image image;
	int status = parse(argc, argv, &request);

	if (!status && request.repair)
		status = repair(request.path);
	if (!status)
		status = area_image_open(&image, request.path,
					 O_RDONLY | O_EXCL);
	if (status)
		return status;
	if (image.labelled && request.origin)
		status = fail(EXIT_USAGE,
			      "%s holds its own origin; leave --origin out",
			      request.path);
	else
		status = check_image(&request, &image);
	area_image_close(&image);
	return status;
}

static const struct command check_command = {
	.name = "check",
	.summary = "check an area or a formatted disk",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(check_command);
