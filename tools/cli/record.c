// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <lib/hints/child.h>
#include <lib/hints/recorder.h>
#include <lib/text/output.h>

#include "command.h"

static const char help[] =
	"Usage: seekless record -o FILE -- COMMAND [ARGUMENT]...\n"
	"\n"
	"Runs a command, and writes down which parts of which files it and its\n"
	"children read.  'seekless hint --from FILE' gives those as hints to a later\n"
	"run.  The exit status is the command's.\n"
	"\n"
	"  -o, --output FILE  the hint file to write\n"
	"\n"
	"Example:\n"
	"  seekless record -o link.hints -- make vmlinux\n"
	"  seekless hint --from link.hints -- make vmlinux\n";

/* A command that never started must not replace a good recording. */
static bool started(const struct hints_list *list, int exit_status)
{
	return list->count || (exit_status != CHILD_NOT_FOUND &&
			       exit_status != CHILD_CANNOT_RUN);
}

static int record(char **command, const char *path)
{
	struct hints_list list = {};
	struct output output = {};
	int exit_status = EXIT_FAILED;
	int status = output_open(&output, path, NULL, 0);

	if (status)
		return output_close(&output, status);
	if (hints_record(command, &list, &exit_status) &&
	    started(&list, exit_status))
		hints_write_file(&list, output.file);
	else
		status = exit_status;
	hints_list_free(&list);
	return output_close(&output, status) ?: exit_status;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "output", required_argument, NULL, 'o' }, {}
	};
	const char *path = NULL;
	int option;

	while ((option = getopt_long(argc, argv, "+o:", options, NULL)) >= 0) {
		if (option != 'o')
			return bad_usage(argv[0]);
		path = optarg;
	}
	if (!path)
		return fail(EXIT_USAGE, "name the hint file with -o FILE");
	if (optind == argc)
		return fail(EXIT_USAGE, "name a command to run, after '--'");
	return record(argv + optind, path);
}

static const struct command record_command = {
	.name = "record",
	.summary = "run a command, and save what it reads as hints",
	.help = help,
	.run = run,
};
REGISTER_COMMAND(record_command);
