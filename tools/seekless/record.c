// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <getopt.h>
#include <hints/child.h>
#include <hints/recorder.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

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

/* Opened before the run, to fail early, but not emptied until after it. */
static FILE *open_output(const char *path)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
	FILE *out = fd < 0 ? NULL : fdopen(fd, "w");
	struct stat status;

	if (!out) {
		fail(EXIT_FAILED, "cannot write %s: %m", path);
	} else if (!fstat(fd, &status) && S_ISBLK(status.st_mode)) {
		fail(EXIT_FAILED, "%s is a block device; name a file", path);
		fclose(out);
		return NULL;
	}
	return out;
}

static bool save(const struct hints_list *list, FILE *out)
{
	struct stat status;

	if (fstat(fileno(out), &status) ||
	    (S_ISREG(status.st_mode) && ftruncate(fileno(out), 0)))
		return false;
	hints_write_file(list, out);
	return !fflush(out) && !ferror(out);
}

static int record(char **command, const char *path)
{
	bool existed = !access(path, F_OK);
	FILE *out = open_output(path);
	struct hints_list list = {};
	int status = EXIT_FAILED;

	if (!out)
		return status;
	/* A command that never started must not replace a good recording. */
	if (!hints_record(command, &list, &status) ||
	    (!list.count &&
	     (status == CHILD_NOT_FOUND || status == CHILD_CANNOT_RUN))) {
		if (!existed)
			unlink(path);
	} else if (!save(&list, out)) {
		status = fail(EXIT_FAILED, "cannot write %s: %m", path);
	}
	fclose(out);
	hints_list_free(&list);
	return status;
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
