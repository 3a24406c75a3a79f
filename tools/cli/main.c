// SPDX-License-Identifier: GPL-2.0
/* Finds the subcommand and runs it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "command.h"

/* The linker gathers every REGISTER_COMMAND() between these. */
extern const struct command *const __start_commands[] __attribute__((weak));
extern const struct command *const __stop_commands[] __attribute__((weak));

static const struct command *find_command(const char *name)
{
	const struct command *const *each;

	for (each = __start_commands; each < __stop_commands; each++)
		if (!strcmp((*each)->name, name))
			return *each;
	return NULL;
}

static void list_commands(FILE *out)
{
	const struct command *const *each;

	fputs("Usage: seekless COMMAND [OPTION...]\n\nCommands:\n", out);
	for (each = __start_commands; each < __stop_commands; each++)
		fprintf(out, "  %-11s %s\n", (*each)->name, (*each)->summary);
	fputs("\n'seekless COMMAND --help' shows options and examples.\n", out);
}

static bool is_help(const char *word)
{
	return !strcmp(word, "--help") || !strcmp(word, "-h");
}

static int run(int argc, char **argv)
{
	const struct command *command;
	int i;

	if (argc < 2) {
		list_commands(stderr);
		return EXIT_USAGE;
	}
	if (is_help(argv[1]) || !strcmp(argv[1], "help")) {
		list_commands(stdout);
		return EXIT_OK;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("seekless " SEEKLESS_VERSION);
		return EXIT_OK;
	}
	command = find_command(argv[1]);
	if (!command)
		return fail(EXIT_USAGE,
			    "'%s' is not a command; see 'seekless --help'",
			    argv[1]);
	for (i = 2; i < argc && strcmp(argv[i], "--"); i++) {
		if (is_help(argv[i])) {
			fputs(command->help, stdout);
			return EXIT_OK;
		}
	}
	return command->run(argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
	int status = run(argc, argv);

	progress_end();
	if ((fflush(stdout) || ferror(stdout)) && status == EXIT_OK)
		return fail(EXIT_FAILED, "cannot write the output: %s",
			    strerror(errno));
	return status;
}
