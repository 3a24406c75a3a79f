// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include <lib/attach/advice.h>
#include <lib/attach/boot.h>
#include <lib/attach/locate.h>
#include <lib/attach/lock.h>
#include "command.h"

static const char help[] =
	"Usage: seekless attach [OPTION...] DEVICE\n"
	"       seekless attach --all [--skip-areas] [--skip-formatted]\n"
	"\n"
	"Puts Seekless on a disk and keeps the data that is there.  An LVM volume or\n"
	"other device-mapper device keeps its name and may stay mounted.  Any other\n"
	"disk must be unmounted, and gets a new device in /dev/mapper to mount.\n"
	"\n"
	"  --area DEVICE      spare partition or volume for reorganised copies\n"
	"  --clear-area       let the area lose what it holds, unless it has a signature\n"
	"  --cache SIZE       RAM for data (default: chosen from the machine's)\n"
	"  --policies LIST    step,tip,near (the default), some of them, or none\n"
	"  --set NAME=VALUE   set a tunable; may be repeated\n"
	"  --trust-copies     promise that the disk is never written while detached\n"
	"  --name NAME        make the new device /dev/mapper/NAME\n"
	"  --persistent       attach it again at every boot\n"
	"  --initramfs        likewise, but before the root file system is mounted\n"
	"  --next-boot        like --persistent, but change nothing until then\n"
	"  --dry-run          check everything and print the tables\n"
	"  --json             report in JSON\n"
	"  --all              attach the disks listed in /etc/seekless.conf\n"
	"  --skip-areas       with --all: leave separate areas for a later run\n"
	"  --skip-formatted   with --all: likewise the disks made by 'seekless format'\n"
	"\n"
	"Examples:\n"
	"  seekless attach --persistent /dev/vg0/media\n"
	"  seekless attach --name archive --area /dev/sdb2 /dev/sdb1\n"
	"  seekless attach --name root --initramfs --next-boot /dev/sda2\n";

struct request {
	struct attach_plan plan;
	const char *device;
	const char *area;
	bool has_settings;
	bool persistent;
	bool next_boot;
	bool dry_run;
	bool json;
	bool all;
	unsigned int skip;
};

/* Those with 'e' are the options that seekless.conf(5) has too. */
static const struct option options[] = {
	{ "all", no_argument, NULL, 'A' },
	{ "area", required_argument, NULL, 'a' },
	{ "cache", required_argument, NULL, 'e' },
	{ "clear-area", no_argument, NULL, 'c' },
	{ "dry-run", no_argument, NULL, 'd' },
	{ "initramfs", no_argument, NULL, 'i' },
	{ "json", no_argument, NULL, 'j' },
	{ "name", required_argument, NULL, 'n' },
	{ "next-boot", no_argument, NULL, 'b' },
	{ "persistent", no_argument, NULL, 'p' },
	{ "policies", required_argument, NULL, 'e' },
	{ "set", required_argument, NULL, 'e' },
	{ "skip-areas", no_argument, NULL, 'S' },
	{ "skip-formatted", no_argument, NULL, 'F' },
	{ "trust-copies", no_argument, NULL, 't' },
	{},
};

static int take_option(struct request *request, const struct option *option)
{
	struct attach_entry *entry = &request->plan.entry;
	const char *fault = NULL;
	int letter = option->val;

	if (letter == 'e')
		fault = attach_entry_set(entry, option->name, optarg);
	else if (letter == 'n')
		fault = attach_entry_set_name(entry, optarg);
	else if (letter == 'a')
		request->area = optarg;
	if (fault)
		return fail(EXIT_USAGE, "--%s '%s': %s", option->name, optarg,
			    fault);
	request->has_settings |= option->has_arg || letter == 'i';
	request->persistent |= !!strchr("pib", letter);
	request->next_boot |= letter == 'b';
	request->dry_run |= letter == 'd';
	request->json |= letter == 'j';
	request->all |= letter == 'A';
	request->skip |= letter == 'S' ? ATTACH_SKIP_AREAS : 0;
	request->skip |= letter == 'F' ? ATTACH_SKIP_FORMATTED : 0;
	request->plan.clear_area |= letter == 'c';
	request->plan.trust_copies |= letter == 't';
	entry->initramfs |= letter == 'i';
	return EXIT_OK;
}

static int parse(int argc, char **argv, struct request *request)
{
	bool has_others = false;
	int index, letter;

	while ((letter = getopt_long(argc, argv, "", options, &index)) != -1) {
		if (letter == '?')
			return bad_usage("attach");
		if (take_option(request, &options[index]))
			return EXIT_USAGE;
		has_others |= !strchr("ASF", letter);
	}
	if (request->all && (has_others || optind != argc))
		return fail(
			EXIT_USAGE,
			"--all stands alone, or with --skip-areas and --skip-formatted");
	if (request->all)
		return EXIT_OK;
	if (request->skip)
		return fail(EXIT_USAGE,
			    "--skip-areas and --skip-formatted need --all");
	if (argc - optind != 1)
		return fail(EXIT_USAGE,
			    "name one device; see 'seekless attach --help'");
	if (request->plan.clear_area && request->next_boot)
		return fail(
			EXIT_USAGE,
			"--next-boot changes no disk, so it cannot clear the area");
	request->device = argv[optind];
	return EXIT_OK;
}

static int check_not_attached(const struct block *disk)
{
	struct block attached;

	if (!attach_locate(disk, &attached))
		return EXIT_OK;
	return fail(EXIT_REFUSED,
		    "Seekless is on %s already, in %s; detach that first",
		    disk->path, attached.path);
}

static int check_against_list(const struct attach_config *config,
			      const struct attach_entry *entry,
			      const struct attach_entry *listed)
{
	const char *clash = attach_config_clash(config, entry, listed);

	if (!clash)
		return EXIT_OK;
	return fail(EXIT_FAILED, "%s: %s; choose another, or detach that disk",
		    config->path, clash);
}

static int make_plan(struct request *request,
		     const struct attach_config *config,
		     const struct attach_entry *listed)
{
	struct attach_plan *plan = &request->plan;
	int status;

	plan->listed = listed;
	if (listed && !request->has_settings) {
		plan->entry = *listed;
		request->area = *listed->area ? listed->area : NULL;
	}
	if ((plan->clear_area || plan->trust_copies) && !request->area)
		return fail(EXIT_USAGE,
			    "--clear-area and --trust-copies need --area");
	status = check_not_attached(&plan->disk) ?: attach_plan_shape(plan);
	if (!status && !request->next_boot)
		status = attach_plan_check_unused(plan);
	if (!status && request->area)
		status = attach_plan_area(plan, request->area);
	if (!status && (!listed || request->has_settings))
		status = attach_plan_check_own_area(plan);
	if (!status)
		status = attach_plan_check_policies(plan);
	if (!status && (request->persistent || listed))
		status = attach_check_trust(plan);
	if (!status && request->persistent)
		status = attach_prepare_for_boot(plan);
	return status ?: check_against_list(config, &plan->entry, listed);
}

static int record(const struct request *request, struct attach_config *config,
		  const struct attach_entry *listed)
{
	const struct attach_entry *entry = &request->plan.entry;
	bool in_initramfs = entry->initramfs || (listed && listed->initramfs);

	if (listed)
		attach_config_remove(config, listed);
	attach_config_add(config, entry);
	if (attach_config_save(config))
		return request->next_boot ?
			       EXIT_FAILED :
			       fail(EXIT_FAILED,
				    "the disk is attached, but only until the next boot");
	if (in_initramfs)
		attach_remind_of_initramfs();
	return EXIT_OK;
}

static int apply(const struct request *request, struct attach_config *config,
		 const struct attach_entry *listed)
{
	const struct attach_plan *plan = &request->plan;

	if (!request->next_boot && attach_apply(plan))
		return EXIT_FAILED;
	if (!request->persistent && !listed)
		return EXIT_OK;
	attach_pause(request->persistent ? &plan->entry : listed,
		     request->next_boot);
	if (request->persistent && record(request, config, listed))
		return EXIT_FAILED;
	if (plan->shape != ATTACH_IN_VOLUME)
		block_announce(&plan->disk);
	return EXIT_OK;
}

static int apply_guarded(const struct request *request,
			 struct attach_config *config,
			 const struct attach_entry *listed)
{
	int status = attach_plan_guard(&request->plan);

	if (status)
		return status;
	status = apply(request, config, listed);
	attach_guard_stop();
	return status;
}

static void report(const struct request *request, bool comes_back)
{
	const struct attach_plan *plan = &request->plan;

	if (request->json)
		print_json(attach_plan_json(plan));
	else if (request->dry_run)
		attach_plan_print(plan);
	else if (request->next_boot)
		printf("%s will be attached at the next boot.\n",
		       plan->disk.path);
	else if (plan->shape == ATTACH_IN_VOLUME)
		printf("Attached %s in place, %s.\n", plan->disk.path,
		       comes_back ? "now and at every boot" :
				    "until a reboot or a new table");
	else
		printf("Attached %s, %s.  Use /dev/mapper/%s instead of it.\n",
		       plan->disk.path,
		       comes_back ? "now and at every boot" : "until a reboot",
		       plan->name);
}

static int attach_one(struct request *request, struct attach_config *config)
{
	const struct attach_entry *listed =
		attach_config_by_name(config, request->device);
	struct attach_plan *plan = &request->plan;
	int lock, status;

	status = attach_find_locked(listed ? listed->device : request->device,
				    &plan->disk, &lock);
	if (!status) {
		listed = attach_config_by_disk(config, &plan->disk);
		status = make_plan(request, config, listed);
	}
	if (!status && !request->dry_run)
		status = apply_guarded(request, config, listed);
	attach_unlock_volume(lock);
	if (!status)
		report(request, request->persistent || listed);
	if (!status && plan->shape == ATTACH_ON_TOP)
		attach_advise_lvm_after_attach(&plan->disk, plan->name);
	attach_plan_free(plan);
	return status;
}

static int run(int argc, char **argv)
{
	struct request request = {};
	struct attach_config config;
	int status = parse(argc, argv, &request);

	if (!status)
		status = attach_lock_and_recover() ?:
						     attach_config_load(&config);
	if (status)
		return status;
	attach_config_remove_draft(&config);
	status = request.all ? attach_all(&config, request.skip) :
			       attach_one(&request, &config);
	attach_config_free(&config);
	return status;
}

static const struct command attach = {
	.name = "attach",
	.summary = "put Seekless on a disk, keeping its data",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(attach);
