// SPDX-License-Identifier: GPL-2.0
#include "command.h"
#include <lib/monitor/job.h>

static const char help[] =
	"Usage: seekless reorganize [OPTION...] [DEVICE...]\n"
	"\n"
	"Copies what has been read into the area now, rather than when the disk is\n"
	"next idle.  Without a DEVICE, it takes every one that has an area.\n"
	"\n"
	"  --no-wait   return as soon as the work has started\n"
	"  --json      then print the status in JSON\n"
	"\n"
	"Example:\n"
	"  nightly-job && seekless reorganize archive\n";

static const struct command reorganize = {
	.name = "reorganize",
	.summary = "copy what has been read into the area now",
	.help = help,
	.run = monitor_run_job,
};

REGISTER_COMMAND(reorganize);
