// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/block/identifier.h>
#include "config.h"
#include <lib/mapper/name.h>
#include <lib/text/report.h>
#include <lib/text/lines.h>

#define DEFAULT_PATH "/etc/seekless.conf"
#define DRAFT_SUFFIX ".seekless-draft"
#define VERSION_WORD "version"

static struct attach_line *add_line(struct attach_config *config, char *text)
{
	config->lines = need_memory(reallocarray(
		config->lines, config->count + 1, sizeof(*config->lines)));
	config->lines[config->count] = (struct attach_line){ .text = text };
	return &config->lines[config->count++];
}

static struct attach_entry *duplicate(const struct attach_entry *entry)
{
	return memcpy(need_memory(malloc(sizeof(*entry))), entry,
		      sizeof(*entry));
}

static bool read_version(const char *line, unsigned long *version)
{
	size_t length = strlen(VERSION_WORD);

	return !strncasecmp(line, VERSION_WORD, length) &&
	       strchr(" \t", line[length]) &&
	       sscanf(line + length, "%lu", version) == 1;
}

const char *attach_config_clash(const struct attach_config *config,
				const struct attach_entry *entry,
				const struct attach_entry *except)
{
	const struct attach_entry *other;
	size_t index = 0;

	while ((other = attach_config_next(config, &index))) {
		if (other == except)
			continue;
		if (!strcmp(other->device, entry->device))
			return "another line has this device";
		if (*entry->area && !strcmp(other->area, entry->area))
			return "another line has this area";
		if (!attach_entry_is_in_place(entry) &&
		    !strcmp(other->name, entry->name))
			return "another line has this name";
	}
	return NULL;
}

static void read_entry(struct attach_config *config, struct attach_line *line,
		       char *text)
{
	char shown[MAPPER_SHOWN_BYTES];
	struct attach_entry entry;
	const char *word, *fault = attach_entry_parse(&entry, text, &word);

	if (!fault) {
		word = entry.name;
		fault = attach_config_clash(config, &entry, NULL);
	}
	if (!fault) {
		line->entry = duplicate(&entry);
		return;
	}
	mapper_name_show(word, shown);
	warning("%s:%zu: '%.80s': %s; skipping the line", config->path,
		config->count, shown, fault);
	config->faults++;
}

static int read_line(struct attach_config *config, char *text)
{
	struct attach_line *line;
	unsigned long version;

	if (config->count == CONFIG_MAX_LINES)
		return fail(EXIT_BAD_INPUT, "%s has more than %d lines",
			    config->path, CONFIG_MAX_LINES);
	line = add_line(config, need_memory(strdup(text)));
	text = text_trim(text);
	if (text_is_filler(text))
		return EXIT_OK;
	if (!read_version(text, &version))
		read_entry(config, line, text);
	else if (version != CONFIG_VERSION)
		return fail(
			EXIT_BAD_INPUT,
			"%s is of version %lu, and this seekless reads version %d; upgrade it",
			config->path, version, CONFIG_VERSION);
	return EXIT_OK;
}

int attach_config_load(struct attach_config *config)
{
	const char *path = getenv("SEEKLESS_CONFIG") ?: DEFAULT_PATH;
	struct lines *lines = lines_open(path);
	int result = 0, status = EXIT_OK;
	char *text;

	*config = (struct attach_config){ .path = path };
	if (!lines)
		return errno == ENOENT ? EXIT_OK :
					 fail(EXIT_FAILED, "cannot read %s: %s",
					      path, strerror(errno));
	while (!status && (result = lines_next(lines, &text)) > 0)
		status = read_line(config, text);
	if (result < 0)
		status = fail(EXIT_BAD_INPUT, "%s:%" PRIu64 ": %s", path,
			      lines_number(lines), lines_strerror(result));
	lines_close(lines);
	if (status)
		attach_config_free(config);
	return status;
}

static bool write_lines(const struct attach_config *config, const char *path,
			mode_t mode)
{
	FILE *out = fopen(path, "we");
	bool written;
	size_t i;

	if (!out)
		return false;
	for (i = 0; i < config->count; i++) {
		if (config->lines[i].text)
			fprintf(out, "%s\n", config->lines[i].text);
		else if (config->lines[i].entry)
			attach_entry_print(config->lines[i].entry, out);
	}
	written = !fflush(out) && !ferror(out) && !fchmod(fileno(out), mode) &&
		  !fsync(fileno(out));
	return !fclose(out) && written;
}

static bool sync_folder_of(char *path)
{
	int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = fd >= 0 && !fsync(fd);

	if (fd >= 0)
		close(fd);
	return synced;
}

static char *real_path(const struct attach_config *config)
{
	return realpath(config->path, NULL) ?: format_text("%s", config->path);
}

void attach_config_remove_draft(const struct attach_config *config)
{
	char *path = real_path(config);
	char *draft = format_text("%s" DRAFT_SUFFIX, path);

	if (!access(draft, F_OK))
		unlink(draft);
	free(draft);
	free(path);
}

/* A power cut leaves the old file or the new one. */
int attach_config_save(const struct attach_config *config)
{
	char *path = real_path(config);
	char *draft = format_text("%s" DRAFT_SUFFIX, path);
	struct stat old;
	mode_t mode = stat(path, &old) ? 0644 : old.st_mode & ACCESSPERMS;
	int status = EXIT_OK;

	if (!write_lines(config, draft, mode) || rename(draft, path) ||
	    !sync_folder_of(path)) {
		status = fail(EXIT_FAILED, "cannot write %s: %s", config->path,
			      strerror(errno));
		unlink(draft);
	}
	free(draft);
	free(path);
	return status;
}

static void clear_line(struct attach_line *line)
{
	free(line->text);
	free(line->entry);
	*line = (struct attach_line){};
}

void attach_config_free(struct attach_config *config)
{
	while (config->count)
		clear_line(&config->lines[--config->count]);
	free(config->lines);
	config->lines = NULL;
}

struct attach_entry *attach_config_next(const struct attach_config *config,
					size_t *index)
{
	struct attach_entry *entry = NULL;

	while (!entry && *index < config->count)
		entry = config->lines[(*index)++].entry;
	return entry;
}

struct attach_entry *attach_config_by_name(const struct attach_config *config,
					   const char *name)
{
	char escaped[BLOCK_TEXT_BYTES];
	struct attach_entry *entry;
	size_t index = 0;

	if (!strcmp(name, ATTACH_IN_PLACE) ||
	    !mapper_name_escape(name, escaped, sizeof(escaped)))
		return NULL;
	while ((entry = attach_config_next(config, &index)))
		if (!strcmp(entry->name, escaped) ||
		    !strcmp(entry->device, name))
			break;
	return entry;
}

struct attach_entry *attach_config_by_disk(const struct attach_config *config,
					   const struct block *disk)
{
	struct attach_entry *entry;
	size_t index = 0;

	while ((entry = attach_config_next(config, &index)))
		if (block_has_identifier(disk, entry->device))
			break;
	return entry;
}

void attach_config_add(struct attach_config *config,
		       const struct attach_entry *entry)
{
	if (!config->count) {
		add_line(
			config,
			format_text(
				"# NAME DEVICE [OPTION...]; see seekless.conf(5)"));
		add_line(config,
			 format_text(VERSION_WORD " %d", CONFIG_VERSION));
	}
	add_line(config, NULL)->entry = duplicate(entry);
}

void attach_config_remove(struct attach_config *config,
			  const struct attach_entry *entry)
{
	size_t i;

	for (i = 0; i < config->count; i++) {
		if (config->lines[i].entry == entry) {
			clear_line(&config->lines[i]);
			return;
		}
	}
}
