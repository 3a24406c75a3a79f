// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <string.h>

#include <lib/attach/advice.h>
#include <lib/attach/boot.h>
#include <lib/attach/detach.h>
#include <lib/attach/locate.h>
#include <lib/attach/lock.h>
#include "command.h"
#include <lib/text/document.h>

static const char help[] =
	"Usage: seekless detach [OPTION...] DEVICE\n"
	"\n"
	"Takes Seekless off a disk, and the disk out of /etc/seekless.conf.  The data\n"
	"stays.  A volume that was attached in place may stay mounted.  DEVICE is the\n"
	"name that 'seekless status' shows, its path, or the path of its disk.\n"
	"\n"
	"  --keep        detach it only until the next boot\n"
	"  --next-boot   leave it attached until the next boot\n"
	"  --dry-run     check everything and change nothing\n"
	"  --json        report in JSON\n"
	"\n"
	"Examples:\n"
	"  seekless detach /dev/vg0/media\n"
	"  seekless detach --keep archive\n";

struct request {
	const char *device;
	int keep;
	int next_boot;
	int dry_run;
	int json;

	struct attach_removal removal; /* its device is 0 if not attached */
	struct attach_entry *listed;
};

static int parse(int argc, char **argv, struct request *request)
{
	const struct option options[] = {
		{ "dry-run", no_argument, &request->dry_run, true },
		{ "json", no_argument, &request->json, true },
		{ "keep", no_argument, &request->keep, true },
		{ "next-boot", no_argument, &request->next_boot, true },
		{},
	};
	int letter;

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1)
		if (letter)
			return bad_usage("detach");
	if (argc - optind != 1)
		return fail(EXIT_USAGE,
			    "name one device; see 'seekless detach --help'");
	if (request->keep && request->next_boot)
		return fail(
			EXIT_USAGE,
			"--keep and --next-boot together leave nothing to do");
	request->device = argv[optind];
	return EXIT_OK;
}

/* LVM may drop the target while this waits for its lock, so look again. */
static int locate(struct request *request, const struct block *named, int *lock)
{
	struct attach_removal *removal = &request->removal;
	struct block found = *named;

	attach_locate(named, &found);
	if (attach_lock_volume(&found, lock))
		return EXIT_FAILED;
	if (!attach_locate(named, &removal->device)) {
		removal->disk = *named;
		return EXIT_OK;
	}
	attach_removal_plan(removal);
	/* One physical volume may lie below several that are attached. */
	if (named->dev != removal->device.dev &&
	    named->dev != removal->disk.dev)
		return fail(EXIT_USAGE, "%s is only a part of %s; name that",
			    named->path, removal->device.path);
	return EXIT_OK;
}

static int look_up(struct request *request, const struct attach_config *config,
		   int *lock)
{
	struct attach_removal *removal = &request->removal;
	struct block named;

	request->listed = attach_config_by_name(config, request->device);
	if (attach_resolve(request->device, &named)) {
		int status = locate(request, &named, lock);

		if (status)
			return status;
		if (!request->listed && removal->disk.dev)
			request->listed = attach_config_by_disk(config,
								&removal->disk);
	}
	if (request->next_boot && !request->listed)
		return fail(EXIT_NOT_FOUND,
			    "%s is not in %s, so it will not come back anyway",
			    request->device, config->path);
	if (!request->listed && !removal->device.dev)
		return fail(
			EXIT_NOT_FOUND,
			"%s is not attached; 'seekless status' lists what is",
			request->device);
	if (request->next_boot)
		removal->device.dev = 0;
	return removal->device.dev ? attach_removal_check(removal) : EXIT_OK;
}

static int forget(const struct request *request, struct attach_config *config)
{
	struct attach_entry entry = *request->listed;

	attach_config_remove(config, request->listed);
	if (attach_config_save(config))
		return EXIT_FAILED;
	attach_pause(&entry, false);
	if (entry.initramfs)
		attach_remind_of_initramfs();
	return EXIT_OK;
}

static int apply(const struct request *request, struct attach_config *config)
{
	const struct attach_removal *removal = &request->removal;
	int status = EXIT_OK;

	if (removal->device.dev && attach_removal_apply(removal))
		return EXIT_FAILED;
	if (request->listed) {
		attach_pause(request->listed, true);
		if (!request->keep)
			status = forget(request, config);
	}
	if (removal->device.dev && !attach_removal_in_place(removal)) {
		/* The disk may have been partitioned through the target. */
		block_reread_partitions(&removal->disk);
		/* udev may have been hiding the disk from systemd. */
		block_announce(&removal->disk);
	}
	return status;
}

static int apply_guarded(const struct request *request,
			 struct attach_config *config)
{
	const struct attach_removal *removal = &request->removal;
	int status = attach_removal_guard(removal);

	if (status)
		return status;
	status = apply(request, config);
	attach_guard_stop();
	if (!status && removal->device.dev && !attach_removal_in_place(removal))
		attach_advise_lvm_after_detach(&removal->disk,
					       removal->device.path);
	return status;
}

static void report(const struct request *request, const char *config_path)
{
	const struct attach_removal *removal = &request->removal;
	const char *verb = request->dry_run ? "Would detach" : "Detached";

	if (removal->device.dev && attach_removal_in_place(removal))
		printf("%s %s in place.\n", verb, removal->device.path);
	else if (removal->formatted)
		printf("%s %s.  To reach the data on %s, attach it again.\n",
		       verb, removal->device.path, removal->disk.path);
	else if (removal->device.dev)
		printf("%s %s.  The data is on %s.\n", verb,
		       removal->device.path, removal->disk.path);
	if (request->listed && !request->keep)
		printf("%s it from %s.\n",
		       request->dry_run ? "Would remove" : "Removed",
		       config_path);
}

static void report_json(const struct request *request)
{
	struct json_object *root = json_object_new_object();

	doc_put_bool(root, "detached", request->removal.device.dev);
	doc_put_bool(root, "forgotten", request->listed && !request->keep);
	doc_put_text(root, "disk", request->removal.disk.path);
	print_json(root);
}

static int run(int argc, char **argv)
{
	struct request request = {};
	struct attach_config config;
	int lock = -1, status = parse(argc, argv, &request);

	if (!status)
		status = attach_lock_and_recover();
	if (status)
		return status;
	/* An unreadable file attaches nothing at boot, so detach all the same. */
	attach_config_load(&config);
	attach_config_remove_draft(&config);
	status = look_up(&request, &config, &lock);
	if (!status && !request.dry_run)
		status = apply_guarded(&request, &config);
	if (!status && request.json)
		report_json(&request);
	else if (!status)
		report(&request, config.path);
	attach_unlock_volume(lock);
	attach_config_free(&config);
	return status;
}

static const struct command detach = {
	.name = "detach",
	.summary = "take Seekless off a disk, keeping its data",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(detach);
