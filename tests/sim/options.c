// SPDX-License-Identifier: GPL-2.0
#include "options.h"

static bool parse_word(const char *word, const struct number_option *option)
{
	for (; option->name; option++) {
		size_t length = strlen(option->name);

		if (!strncmp(word, option->name, length) && word[length] == '=')
			return !kstrtou32(word + length + 1, 10, option->value);
	}
	return false;
}

void parse_number_options(int argc, char **argv,
			  const struct number_option *options)
{
	int i = 1;

	while (i < argc && parse_word(argv[i], options))
		i++;
	if (i == argc)
		return;
	fprintf(stderr, "Usage: %s [<name>=<number>]...\n", argv[0]);
	for (; options->name; options++)
		fprintf(stderr, "  %-10s %s (%u)\n", options->name,
			options->help, *options->value);
	exit(2);
}
