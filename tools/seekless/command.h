/* SPDX-License-Identifier: GPL-2.0 */
/* What every subcommand of seekless shares. */
#ifndef SEEKLESS_COMMAND_H
#define SEEKLESS_COMMAND_H

#include <stdbool.h>
#include <stdint.h>

struct json_object;

enum exit_status {
	EXIT_OK = 0,
	EXIT_FAILED = 1, /* the system would not do it */
	EXIT_USAGE = 2, /* the command line is wrong */
	EXIT_BAD_INPUT = 3, /* a file or an area cannot be understood */
	EXIT_REFUSED = 4, /* it would put data at risk */
	EXIT_NOT_FOUND = 5, /* no such device or file */
};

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

/* Prints "seekless: <message>" on stderr and returns @status. */
__attribute__((format(printf, 2, 3))) int fail(enum exit_status status,
					       const char *format, ...);

/* Prints "seekless: warning: <message>" on stderr. */
__attribute__((format(printf, 1, 2))) void warning(const char *format, ...);

/* Points to the help after getopt has named a bad option. */
int bad_usage(const char *command_name);

/* Each returns false, having said why, if @text is no valid @option. */
bool parse_number(const char *option, const char *text, uint64_t min,
		  uint64_t max, uint64_t *value);
bool parse_bytes(const char *option, const char *text, uint64_t *bytes);

/* Like parse_bytes(), for a caller that reports the fault itself. */
bool read_bytes(const char *text, uint64_t *bytes);

/* Returns its argument, or ends the program if that is NULL. */
void *need_memory(void *allocation);

/* Returns a string that the caller frees, never NULL. */
__attribute__((format(printf, 1, 2))) char *format_text(const char *format,
							...);

/* Prints @object on stdout and releases it. */
void print_json(struct json_object *object);

/* Shows progress on stderr, at most once a second.  @total may be 0. */
void progress(const char *what, uint64_t done, uint64_t total);
void progress_end(void);

#endif
