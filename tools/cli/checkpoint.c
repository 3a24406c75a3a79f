// SPDX-License-Identifier: GPL-2.0
#include "command.h"
#include <lib/monitor/job.h>

static const char help[] =
	"Usage: seekless checkpoint [OPTION...] [DEVICE...]\n"
	"\n"
	"Leaves the area as a detach would, until the next write.  This is for the root\n"
	"device, which cannot be detached; systemd runs it at the end of a shutdown.\n"
	"Without a DEVICE, it takes every one that has an area.\n"
	"\n"
	"  --no-wait   return as soon as the work has started\n"
	"  --json      then print the status in JSON\n"
	"\n"
	"Example:\n"
	"  mount -o remount,ro / && seekless checkpoint\n";

static const struct command checkpoint = {
	.name = "checkpoint",
	.summary = "save the state of the area before the power goes",
	.help = help,
	.run = monitor_run_job,
};

REGISTER_COMMAND(checkpoint);
