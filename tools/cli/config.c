// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>

#include <lib/attach/boot.h>
#include "command.h"
#include <lib/text/document.h>

static const char help[] =
	"Usage: seekless config [OPTION...]\n"
	"\n"
	"Checks /etc/seekless.conf, or the file that SEEKLESS_CONFIG names, and prints\n"
	"its entries as they are understood.\n"
	"\n"
	"  --initramfs     only the entries that the initramfs attaches\n"
	"  --role DEVICE   for udev: print SEEKLESS_ROLE= if DEVICE is listed\n"
	"  --json          report in JSON\n"
	"\n"
	"Examples:\n"
	"  seekless config\n"
	"  SEEKLESS_CONFIG=draft.conf seekless config\n";

static int print_role(const struct attach_config *config, const char *device)
{
	struct block block;
	int status = attach_find(device, &block);
	const char *role = status ? NULL : attach_role(config, &block);

	if (role)
		printf("SEEKLESS_ROLE=%s\n", role);
	return status;
}

static void put_entry(struct json_object *list,
		      const struct attach_entry *entry)
{
	struct json_object *object = doc_put_object(list, NULL);

	doc_put_text(object, "name", entry->name);
	doc_put_text(object, "device", entry->device);
	if (*entry->area)
		doc_put_text(object, "area", entry->area);
	if (entry->cache_mb)
		doc_put_u64(object, "cache_mb", entry->cache_mb);
	if (*entry->policies)
		doc_put_text(object, "policies", entry->policies);
	if (*entry->tunables)
		doc_put_text(object, "tunables", entry->tunables + 1);
	doc_put_bool(object, "initramfs", entry->initramfs);
}

static int print_entries(const struct attach_config *config, bool initramfs,
			 bool json)
{
	struct json_object *list = json ? json_object_new_array() : NULL;
	const struct attach_entry *entry;
	size_t index = 0;

	while ((entry = attach_config_next(config, &index))) {
		if (initramfs && !entry->initramfs)
			continue;
		if (json)
			put_entry(list, entry);
		else
			attach_entry_print(entry, stdout);
	}
	if (json)
		print_json(list);
	return config->faults ? EXIT_BAD_INPUT : EXIT_OK;
}

static int run(int argc, char **argv)
{
	int initramfs = false, json = false, letter, status;
	const struct option options[] = {
		{ "initramfs", no_argument, &initramfs, true },
		{ "json", no_argument, &json, true },
		{ "role", required_argument, NULL, 'r' },
		{},
	};
	struct attach_config config;
	const char *device = NULL;

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (letter == 'r')
			device = optarg;
		else if (letter)
			return bad_usage("config");
	}
	if (optind != argc)
		return bad_usage("config");
	status = attach_config_load(&config);
	if (!status)
		status = device ? print_role(&config, device) :
				  print_entries(&config, initramfs, json);
	if (!status && !device && !initramfs)
		status = attach_check_listed_areas(&config);
	attach_config_free(&config);
	return status;
}

static const struct command config = {
	.name = "config",
	.summary = "check and show the disks that are attached at boot",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(config);
