/* SPDX-License-Identifier: GPL-2.0 */
/* The disks that are attached at boot; see seekless.conf(5). */
#ifndef ATTACH_CONFIG_H
#define ATTACH_CONFIG_H

#include "entry.h"

#define CONFIG_VERSION 1
#define CONFIG_MAX_LINES 4096

/* Comments and faulty lines are kept, so that saving loses nothing. */
struct attach_line {
	char *text; /* NULL: print @entry instead */
	struct attach_entry *entry; /* NULL: not an entry */
};

struct attach_config {
	const char *path;
	struct attach_line *lines;
	size_t count;
	unsigned int faults;
};

/*
 * A missing file is empty.  A faulty line is reported, counted and skipped: it
 * must not keep the other disks from starting.  Returns an exit status.
 */
int attach_config_load(struct attach_config *config);
int attach_config_save(const struct attach_config *config);
void attach_config_free(struct attach_config *config);

/* Removes the file that a killed attach_config_save() left.  Hold the lock. */
void attach_config_remove_draft(const struct attach_config *config);

/* Returns the entry at or after line *@index and moves past it, or NULL. */
struct attach_entry *attach_config_next(const struct attach_config *config,
					size_t *index);

struct attach_entry *attach_config_by_name(const struct attach_config *config,
					   const char *name);
struct attach_entry *attach_config_by_disk(const struct attach_config *config,
					   const struct block *disk);

/* Returns what @entry shares with any but @except, or NULL. */
const char *attach_config_clash(const struct attach_config *config,
				const struct attach_entry *entry,
				const struct attach_entry *except);

void attach_config_add(struct attach_config *config,
		       const struct attach_entry *entry);
void attach_config_remove(struct attach_config *config,
			  const struct attach_entry *entry);

#endif
