// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <lib/hints/feed.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "command.h"

#define MAX_NAMES_BYTES (1 << 30)

static const char help[] =
	"Usage: <names> | seekless hint [-v] -- COMMAND [ARGUMENT]...\n"
	"       seekless hint [-v] --from FILE -- COMMAND [ARGUMENT]...\n"
	"\n"
	"Runs a command, and tells the disk what it is going to read.\n"
	"\n"
	"Names are whole files, in about the order in which they will be read, one\n"
	"to a line or each ended by NUL.  The command gets the same list as its\n"
	"standard input.  The exit status is the command's.\n"
	"\n"
	"  -f, --from FILE  take the hints from a file of 'seekless record'\n"
	"  -v, --verbose    say afterwards how many hints were given\n"
	"\n"
	"Examples:\n"
	"  find src -type f | seekless hint -- grep -r TODO src\n"
	"  find src -type f -print0 | seekless hint -- xargs -0 sha256sum\n"
	"  seekless hint --from link.hints -- make vmlinux\n";

/* Makes standard input a file in memory, so that it can be read twice. */
static int keep_input(void)
{
	int copy = memfd_create("names", MFD_CLOEXEC);
	size_t total = 0;
	char buffer[65536];
	ssize_t bytes;

	if (copy < 0)
		return fail(EXIT_FAILED, "cannot keep the names: %m");
	while ((bytes = read(STDIN_FILENO, buffer, sizeof(buffer))) > 0) {
		total += bytes;
		if (total > MAX_NAMES_BYTES)
			return fail(
				EXIT_BAD_INPUT,
				"standard input is over 1 GiB; it should be a list of names");
		if (write(copy, buffer, bytes) != bytes)
			return fail(EXIT_FAILED, "cannot keep the names: %m");
	}
	if (bytes < 0 || dup2(copy, STDIN_FILENO) < 0)
		return fail(EXIT_FAILED, "cannot read standard input: %m");
	close(copy);
	return EXIT_OK;
}

static int read_input(struct hints_list *list)
{
	int status;

	if (isatty(STDIN_FILENO))
		return fail(
			EXIT_USAGE,
			"no hints: pipe a list of files in, or give --from FILE");
	status = keep_input();
	if (status)
		return status;
	lseek(STDIN_FILENO, 0, SEEK_SET);
	status = hints_read_names(list, STDIN_FILENO);
	lseek(STDIN_FILENO, 0, SEEK_SET);
	return status;
}

static void report(const struct hints_tally *tally, bool verbose)
{
	if (verbose)
		fprintf(stderr,
			"seekless: %" PRIu64 " hints given, %" PRIu64
			" left out as no readable file, %" PRIu64
			" bytes advised with posix_fadvise\n",
			tally->given, tally->unusable, tally->advised_bytes);
	else if (tally->unusable && !tally->given)
		warning("no hint names a file that can be read; is this the right directory?");
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "from", required_argument, NULL, 'f' },
		{ "verbose", no_argument, NULL, 'v' },
		{}
	};
	struct hints_tally tally = {};
	struct hints_list list = {};
	const char *from = NULL;
	bool verbose = false;
	int option, status;

	while ((option = getopt_long(argc, argv, "+f:v", options, NULL)) >= 0) {
		if (option == 'f')
			from = optarg;
		else if (option == 'v')
			verbose = true;
		else
			return bad_usage(argv[0]);
	}
	if (optind == argc)
		return fail(EXIT_USAGE, "name a command to run, after '--'");

	status = from ? hints_read_file(&list, from) : read_input(&list);
	if (!status) {
		status = hints_feed(&list, argv + optind, &tally);
		report(&tally, verbose);
	}
	hints_list_free(&list);
	return status;
}

static const struct command hint_command = {
	.name = "hint",
	.summary = "run a command, disclosing what it will read",
	.help = help,
	.run = run,
};
REGISTER_COMMAND(hint_command);
