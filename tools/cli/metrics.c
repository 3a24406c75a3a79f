// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>

#include "command.h"
#include <lib/monitor/prometheus.h>

static const char help[] =
	"Usage: seekless metrics [OPTION...] [DEVICE...]\n"
	"\n"
	"Prints the counters of each device in Prometheus's text format, for example\n"
	"for the textfile collector of its node exporter.\n"
	"\n"
	"  --json   print them as 'seekless status --json' does\n"
	"\n"
	"Examples:\n"
	"  seekless metrics | promtool check metrics\n"
	"  seekless metrics >seekless.new && mv seekless.new seekless.prom\n";

static int run(int argc, char **argv)
{
	int json = false, letter, status;
	const struct option options[] = {
		{ "json", no_argument, &json, true },
		{},
	};
	struct monitor_sample sample = {};

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1)
		if (letter)
			return bad_usage("metrics");
	status = monitor_take(&sample, argv + optind, argc - optind);
	if (!status && json)
		print_json(monitor_json(&sample));
	else if (!status)
		monitor_print_prometheus(&sample, stdout);
	monitor_free(&sample);
	return status;
}

static const struct command metrics = {
	.name = "metrics",
	.summary = "print the counters for Prometheus",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(metrics);
