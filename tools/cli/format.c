// SPDX-License-Identifier: GPL-2.0
#include <blkid.h>
#include <fcntl.h>
#include <getopt.h>
#include <json.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <unistd.h>

#include <lib/area/create.h>
#include <lib/area/image.h>
#include <lib/area/io.h>
#include <lib/block/identifier.h>
#include "command.h"

#define AREA_SHARE 50
#define AREA_MIN_BYTES (4ULL << 20)
#define AREA_MAX_BYTES (8ULL << 30)
#define POSITION_PERCENT 30

static const char help[] =
	"Usage: seekless format [OPTION]... DEVICE\n"
	"\n"
	"Makes an empty disk with an area inside it.  Whatever it held is lost.\n"
	"\n"
	"The file system then lies behind a label, where only Seekless writes, so\n"
	"that its copies can be trusted from the start of a boot.\n"
	"\n"
	"  -s, --area-size SIZE    default: 2% of the disk, from 4M to 8G\n"
	"  -p, --position PERCENT  how far into the disk the area lies; default 30\n"
	"      --paged PERCENT     share of the area beyond 256M that is for\n"
	"                          replicas and eager writes; default 50\n"
	"  -f, --force             format a device that is not blank\n"
	"  -j, --json              print the layout as JSON\n"
	"\n"
	"Example:\n"
	"  seekless format /dev/sdb && seekless attach /dev/sdb\n";

struct request {
	const char *path;
	uint64_t area_bytes;
	uint64_t position_percent;
	uint64_t paged_percent;
	bool force;
	bool json;
};

static int refuse(const char *path, const char *what)
{
	return fail(EXIT_REFUSED, "%s holds %s; if that can go, add --force",
		    path, what);
}

/* With --force they are erased, or udev would go on acting on them. */
static int handle_signatures(const struct request *request, int fd)
{
	blkid_probe probe = need_memory(blkid_new_probe());
	int status = EXIT_OK;
	int found = -1;

	blkid_probe_set_superblocks_flags(probe, BLKID_SUBLKS_TYPE |
							 BLKID_SUBLKS_MAGIC |
							 BLKID_SUBLKS_BADCSUM);
	blkid_probe_enable_partitions(probe, true);
	blkid_probe_set_partitions_flags(probe, BLKID_PARTS_MAGIC);
	if (!blkid_probe_set_device(probe, fd, 0, 0))
		while (!(found = blkid_do_probe(probe)) && request->force &&
		       !blkid_do_wipe(probe, false))
			;
	if (!found && !request->force) {
		const char *type = "a partition table";

		blkid_probe_lookup_value(probe, "TYPE", &type, NULL);
		status = refuse(request->path, type);
	} else if (found <= 0) {
		status = fail(EXIT_FAILED, "cannot %s the signatures on %s",
			      found ? "look for" : "erase", request->path);
	}
	blkid_free_probe(probe);
	return status;
}

static int check_blank(const char *path, int fd)
{
	u8 block[SL_BLOCK_BYTES];
	struct disk_label label;
	int error = area_read(fd, 0, block, sizeof(block));

	if (error)
		return fail(EXIT_FAILED, "cannot read %s: %s", path,
			    strerror(-error));
	if (!memcmp(block, LABEL_MAGIC, ALIS_MAGIC_BYTES) ||
	    !label_read_spare(fd, &label))
		return refuse(path, "a Seekless disk");
	if (!memcmp(block, ALIS_HEADER_MAGIC, ALIS_MAGIC_BYTES))
		return refuse(path, "a Seekless area");
	if (memchr_inv(block, 0, sizeof(block)))
		return refuse(path, "data of an unknown kind");
	return EXIT_OK;
}

static int lay_out(const struct request *request, u64 sectors,
		   struct disk_label *label)
{
	u64 area_bytes =
		request->area_bytes ?:
			clamp_t(u64, (sectors << SL_SECTOR_SHIFT) / AREA_SHARE,
				AREA_MIN_BYTES, AREA_MAX_BYTES);
	int error = label_init(label, sectors, area_bytes >> SL_SECTOR_SHIFT,
			       request->position_percent);

	if (error == -ENOSPC)
		return fail(
			EXIT_USAGE,
			"%s has %llu MiB, which is too little for an area of %llu MiB and 4 MiB besides",
			request->path, sectors >> (20 - SL_SECTOR_SHIFT),
			area_bytes >> 20);
	if (error)
		return fail(EXIT_FAILED, "cannot make a UUID: %s",
			    strerror(-error));
	return EXIT_OK;
}

/*
 * The new label is written last.  The old one goes first, so that an
 * interruption never leaves a label that describes a half-erased area.
 */
static int write_disk(const struct request *request, int fd,
		      const struct disk_label *label)
{
	static const u8 blank[SL_BLOCK_BYTES];
	int error = area_write(fd, 0, blank, sizeof(blank));

	if (!error && fsync(fd))
		error = -errno;
	return error ?: area_format_disk(fd, label, request->paged_percent);
}

static int format_device(const struct request *request, int fd, u64 sectors)
{
	struct json_object *facts;
	struct disk_label label;
	int status, error;

	status = lay_out(request, sectors, &label) ?:
			 handle_signatures(request, fd);
	if (!status && !request->force)
		status = check_blank(request->path, fd);
	if (status)
		return status;
	error = write_disk(request, fd, &label);
	if (error)
		return fail(EXIT_FAILED, "cannot write %s: %s", request->path,
			    strerror(-error));
	/* Drops the old partitions.  It fails where there can be none. */
	ioctl(fd, BLKRRPART);

	facts = json_object_new_object();
	area_describe_label(&label, facts);
	area_print_facts(facts, request->json);
	return EXIT_OK;
}

static bool parse_area_size(const char *text, uint64_t *bytes)
{
	if (!parse_bytes("--area-size", text, bytes))
		return false;
	if (*bytes >> SL_BLOCK_SHIFT >= ALIS_MIN_SLOTS &&
	    *bytes >> SL_BLOCK_SHIFT <= ALIS_MAX_SLOTS)
		return true;
	fail(EXIT_USAGE, "--area-size must be from 1M to 8T, not '%s'", text);
	return false;
}

static int parse(int argc, char **argv, struct request *request)
{
	static const struct option options[] = {
		{ "area-size", required_argument, NULL, 's' },
		{ "position", required_argument, NULL, 'p' },
		{ "paged", required_argument, NULL, 'P' },
		{ "force", no_argument, NULL, 'f' },
		{ "json", no_argument, NULL, 'j' },
		{}
	};
	bool valid = true;
	int option;

	while (valid && (option = getopt_long(argc, argv, "s:p:fj", options,
					      NULL)) >= 0) {
		if (option == 's')
			valid = parse_area_size(optarg, &request->area_bytes);
		else if (option == 'p')
			valid = parse_number("--position", optarg, 0, 100,
					     &request->position_percent);
		else if (option == 'P')
			valid = parse_number("--paged", optarg, 0, 100,
					     &request->paged_percent);
		else if (option == 'f')
			request->force = true;
		else if (option == 'j')
			request->json = true;
		else
			return bad_usage(argv[0]);
	}
	if (!valid)
		return EXIT_USAGE;
	if (argc - optind != 1)
		return fail(EXIT_USAGE, "name one device to format");
	request->path = argv[optind];
	return EXIT_OK;
}

/* Opening the device exclusively does not find a loop device or a guest. */
static int check_no_writer(const char *path)
{
	char how[BLOCK_TEXT_BYTES];
	struct block block;

	if (block_get(block_at_path(path), &block) &&
	    block_has_writer(&block, how))
		return fail(EXIT_REFUSED, "%s %s; stop that first", path, how);
	return EXIT_OK;
}

static int run(int argc, char **argv)
{
	struct request request = {
		.position_percent = POSITION_PERCENT,
		.paged_percent = ALIS_PAGED_PERCENT,
	};
	uint64_t sectors;
	sigset_t all, previous;
	int status, fd;

	status = parse(argc, argv, &request) ?: check_no_writer(request.path);
	if (status)
		return status;
	status = area_open_device(request.path, O_RDWR | O_EXCL, &fd, &sectors);
	if (status)
		return status;
	/* It takes a moment, and half of it is of no use, so Ctrl-C waits. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &previous);
	status = format_device(&request, fd, sectors);
	close(fd);
	sigprocmask(SIG_SETMASK, &previous, NULL);
	return status;
}

static const struct command format_command = {
	.name = "format",
	.summary = "make an empty disk with an area inside it",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(format_command);
