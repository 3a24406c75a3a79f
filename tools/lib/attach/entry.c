// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <lib/block/identifier.h>
#include "entry.h"
#include <lib/mapper/name.h>
#include <lib/text/argument.h>
#include <lib/text/report.h>
#include <lib/text/print.h>

#define DEFAULT_POLICIES "step,tip,near"
#define WORD_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define BLANKS " \t"

#define MB_SHIFT 20
/* In another code page, a name would silently be another name. */
#define NOT_UTF8 "it is not UTF-8; write other bytes as \\xNN"
#define TOO_LONG "it is too long"

static bool copy(char *to, size_t bytes, const char *from)
{
	return (size_t)snprintf(to, bytes, "%s", from) < bytes;
}

static bool copy_lower_case(char *to, size_t bytes, const char *from)
{
	bool fits = copy(to, bytes, from);

	for (; *to; to++)
		*to = tolower((unsigned char)*to);
	return fits;
}

/* The first two have options of their own, which check that they are safe. */
static const char *check_table_word(const char *word)
{
	if (!strcmp(word, "alis"))
		return "alis starts when an area is given";
	if (!strcmp(word, "trust_copies") || !strcmp(word, "cache_mb"))
		return "that has an option of its own";
	if (!*word || word[strspn(word, WORD_LETTERS)])
		return "a name or value is made of letters, digits and '_'";
	return NULL;
}

static const char *set_policies(struct attach_entry *entry, const char *value)
{
	char list[sizeof(entry->policies)], *rest = list;
	const char *fault = NULL;

	if (!copy_lower_case(list, sizeof(list), value))
		return TOO_LONG;
	strcpy(entry->policies, list);
	while (rest && !fault)
		fault = check_table_word(strsep(&rest, ","));
	return fault;
}

static const char *add_tunable(struct attach_entry *entry, const char *setting)
{
	char name[sizeof(entry->tunables)], *value = name;
	size_t used = strlen(entry->tunables);
	size_t room = sizeof(entry->tunables) - used;
	const char *fault;

	if (!copy_lower_case(name, sizeof(name), setting))
		return TOO_LONG;
	strsep(&value, "=:");
	if (!value)
		return "it takes TUNABLE=VALUE";
	fault = check_table_word(name) ?: check_table_word(value);
	if (fault)
		return fault;
	if ((size_t)snprintf(entry->tunables + used, room, " %s:%s", name,
			     value) >= room)
		return TOO_LONG;
	return NULL;
}

static const char *set_cache(struct attach_entry *entry, const char *value)
{
	uint64_t bytes;

	if (!read_bytes(value, &bytes) || !(bytes >> MB_SHIFT))
		return "it takes a size of at least 1M, such as 256M or 2G";
	entry->cache_mb = bytes >> MB_SHIFT;
	return NULL;
}

static const char *set_identifier(char field[BLOCK_TEXT_BYTES],
				  const char *value)
{
	if (!block_identifier_is_valid(value))
		return "a device is a full path, or DM_UUID=, PARTUUID=, UUID= or LABEL= and a value";
	if (!text_is_printable(value))
		return NOT_UTF8;
	return copy(field, BLOCK_TEXT_BYTES, value) ? NULL : TOO_LONG;
}

const char *attach_entry_set_name(struct attach_entry *entry, const char *name)
{
	if (!*name || strchr(name, '/') || !strcmp(name, "control") ||
	    !name[strspn(name, ".")])
		return "that cannot be a name in /dev/mapper";
	if (!text_is_printable(name))
		return NOT_UTF8;
	if (!mapper_name_escape(name, entry->name, sizeof(entry->name)))
		return TOO_LONG;
	return NULL;
}

const char *attach_entry_set(struct attach_entry *entry, const char *option,
			     const char *value)
{
	if (!strcasecmp(option, "initramfs") && !value) {
		entry->initramfs = true;
		return NULL;
	}
	if (value && !strcasecmp(option, "area"))
		return set_identifier(entry->area, value);
	if (value && !strcasecmp(option, "cache"))
		return set_cache(entry, value);
	if (value && !strcasecmp(option, "policies"))
		return set_policies(entry, value);
	if (value && !strcasecmp(option, "set"))
		return add_tunable(entry, value);
	return "the options are area=, cache=, policies=, set= and initramfs";
}

/* Drops the quotes that come with a value pasted from blkid. */
static char *next_word(char **rest)
{
	char *word = strtok_r(NULL, BLANKS, rest), *from, *to;

	if (!word || *word == '#')
		return NULL;
	for (from = to = word; *from; from++)
		if (*from != '"')
			*to++ = *from;
	*to = '\0';
	return word;
}

static const char *parse_option(struct attach_entry *entry, char *word)
{
	char *equals = strchr(word, '=');
	const char *fault;

	if (!equals)
		return attach_entry_set(entry, word, NULL);
	*equals = '\0';
	fault = attach_entry_set(entry, word, equals + 1);
	*equals = '=';
	return fault;
}

const char *attach_entry_parse(struct attach_entry *entry, char *line,
			       const char **word)
{
	char *name = next_word(&line), *next = next_word(&line);
	const char *fault;

	*entry = (struct attach_entry){};
	*word = name ?: "";
	if (!name || !next)
		return "a line is NAME DEVICE [OPTION...]";
	fault = attach_entry_set_name(entry, name);
	if (fault)
		return fault;
	*word = next;
	fault = set_identifier(entry->device, next);
	while (!fault && (next = next_word(&line))) {
		*word = next;
		fault = parse_option(entry, next);
	}
	return fault;
}

void attach_entry_print(const struct attach_entry *entry, FILE *out)
{
	const char *each;

	fprintf(out, "%s %s", entry->name, entry->device);
	if (*entry->area)
		fprintf(out, " area=%s", entry->area);
	if (entry->cache_mb)
		fprintf(out, " cache=%" PRIu64 "M", entry->cache_mb);
	if (*entry->policies)
		fprintf(out, " policies=%s", entry->policies);
	for (each = entry->tunables; *each; each++) {
		if (*each == ' ')
			fputs(" set=", out);
		else
			fputc(*each == ':' ? '=' : *each, out);
	}
	fputs(entry->initramfs ? " initramfs\n" : "\n", out);
}

bool attach_entry_is_in_place(const struct attach_entry *entry)
{
	return !strcmp(entry->name, ATTACH_IN_PLACE);
}

/* The kernel refuses the tunables of a policy that is not in the table. */
static void print_tunables(const struct attach_entry *entry, bool with_alis,
			   FILE *out)
{
	const char *each;

	for (each = entry->tunables; *each; each = strchrnul(each + 1, ' '))
		if (with_alis || strncmp(each + 1, "alis_", strlen("alis_")))
			fprintf(out, " %.*s", (int)strcspn(each + 1, " "),
				each + 1);
}

char *attach_entry_arguments(const struct attach_entry *entry, const char *area,
			     bool trust_copies)
{
	char *words, *each, *arguments;
	unsigned int count = 0;
	size_t bytes;
	FILE *out = need_memory(open_memstream(&words, &bytes));

	if (strcmp(entry->policies, ATTACH_NO_POLICIES))
		fprintf(out, " %s",
			*entry->policies ? entry->policies : DEFAULT_POLICIES);
	if (area)
		fprintf(out, " alis:%s", area);
	if (entry->cache_mb)
		fprintf(out, " cache_mb:%" PRIu64, entry->cache_mb);
	if (trust_copies)
		fputs(" trust_copies", out);
	print_tunables(entry, area || !*entry->area, out);
	fclose(out);

	for (each = words; (each = strpbrk(each, " ,")); count++)
		*each++ = ' ';
	arguments = format_text("%u%s", count, words);
	free(words);
	return arguments;
}
