// SPDX-License-Identifier: GPL-2.0
/* The two ways to set up the table of a trial. */
#include <lib/text/report.h>

#include "prediction.h"

char *prediction_table_line(const struct prediction *prediction,
			    const struct trial *trial)
{
	u32 count = 1;

	for (const char *each = trial->words; *each; each++)
		count += *each == ' ';
	return format_text("0 %llu seekless DEVICE 0 %u %s",
			   prediction->machine.config.sectors, count,
			   trial->words);
}

/* Writes the option that stands for a table word; a policy has none. */
static bool print_option(FILE *out, const char *name, const char *value)
{
	if (!strcmp(name, "alis"))
		fputs(" --area AREA", out);
	else if (!strcmp(name, "trust_copies"))
		fputs(" --trust-copies", out);
	else if (!value)
		return false;
	else if (!strcmp(name, "cache_mb"))
		fprintf(out, " --cache %sM", value);
	else
		fprintf(out, " --set %s=%s", name, value);
	return true;
}

char *trial_attach_command(const struct trial *trial)
{
	char words[TRIAL_WORDS_BYTES], policies[TRIAL_WORDS_BYTES + 1] = "";
	char *rest = strcpy(words, trial->words), *end = policies;
	char *options, *command;
	size_t bytes;
	FILE *out = need_memory(open_memstream(&options, &bytes));

	while (rest) {
		char *value = strsep(&rest, " "), *name = strsep(&value, ":");

		if (!print_option(out, name, value))
			end += sprintf(end, ",%s", name);
	}
	fclose(out);
	command = format_text("seekless attach --policies %s%s DEVICE",
			      *policies ? policies + 1 : "none", options);
	free(options);
	return command;
}
