/* SPDX-License-Identifier: GPL-2.0 */
/* The command line of a seeded test: words such as "seed=7". */
#ifndef TESTS_SIM_OPTIONS_H
#define TESTS_SIM_OPTIONS_H

#include <sim/shim/kernel.h>

/* @value holds the default. */
struct number_option {
	const char *name;
	u32 *value;
	const char *help;
};

/* @options ends with an entry that has no name.  Exits on any other word. */
void parse_number_options(int argc, char **argv,
			  const struct number_option *options);

#endif
