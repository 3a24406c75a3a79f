// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>

#include "command.h"
#include <lib/monitor/view.h>

static const char help[] =
	"Usage: seekless status [OPTION...] [DEVICE...]\n"
	"\n"
	"Shows what Seekless has done on each device since it was attached.  HITS is\n"
	"the share of reads served from RAM, and WASTE the share of the data read\n"
	"ahead that nobody used.  The mode 'detached' marks a disk that is listed in\n"
	"/etc/seekless.conf but runs without Seekless, or is absent.\n"
	"\n"
	"  --verbose   add every counter\n"
	"  --json      report in JSON, with every counter\n"
	"\n"
	"Examples:\n"
	"  seekless status\n"
	"  seekless status --json /dev/vg0/media\n";

static void print_sample(const struct monitor_sample *sample, bool verbose)
{
	if (!sample->count) {
		puts("No disk is attached; see 'seekless attach --help'.");
		return;
	}
	monitor_print_totals(sample, stdout);
	if (verbose)
		monitor_print_words(sample, stdout);
}

static int run(int argc, char **argv)
{
	int json = false, verbose = false, letter, result;
	const struct option options[] = {
		{ "json", no_argument, &json, true },
		{ "verbose", no_argument, &verbose, true },
		{},
	};
	struct monitor_sample sample = {};

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1)
		if (letter)
			return bad_usage("status");
	result = monitor_take(&sample, argv + optind, argc - optind);
	if (!result && json)
		print_json(monitor_json(&sample));
	else if (!result)
		print_sample(&sample, verbose);
	monitor_free(&sample);
	return result;
}

static const struct command status = {
	.name = "status",
	.summary = "show what Seekless has done on each device",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(status);
