/* SPDX-License-Identifier: GPL-2.0 */
/* A subcommand of seekless. */
#ifndef SEEKLESS_COMMAND_H
#define SEEKLESS_COMMAND_H

#include <lib/text/argument.h>
#include <lib/text/report.h>

/**
 * struct command - one subcommand
 * @name: the word after "seekless"
 * @summary: its line in "seekless --help"
 * @help: usage, options and examples, printed for --help
 * @run: gets its own name as argv[0] and returns the exit status
 */
struct command {
	const char *name;
	const char *summary;
	const char *help;
	int (*run)(int argc, char **argv);
};

/* Makes a command known to main(), so that a subcommand is one file. */
#define REGISTER_COMMAND(name)                               \
	static const struct command *const registered_##name \
		__attribute__((used, section("commands"))) = &name

#endif
