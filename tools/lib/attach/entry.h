/* SPDX-License-Identifier: GPL-2.0 */
/* How one disk is to be attached: a command line, or a line of the file. */
#ifndef ATTACH_ENTRY_H
#define ATTACH_ENTRY_H

#include <stdio.h>

#include <lib/block/block.h>

/* Leaves room for the suffixes of the hidden devices. */
#define ATTACH_NAME_BYTES 100

/* The name of an entry whose device keeps its own, with Seekless inside. */
#define ATTACH_IN_PLACE "-"

#define ATTACH_NO_POLICIES "none"

/* All zero means the defaults. */
struct attach_entry {
	char name[ATTACH_NAME_BYTES]; /* escaped */
	char device[BLOCK_TEXT_BYTES]; /* an identifier */
	char area[BLOCK_TEXT_BYTES];
	char policies[128]; /* with commas between them */
	char tunables[512]; /* " name:value" for each */
	uint64_t cache_mb;
	bool initramfs;
};

/* Each returns NULL, or what is wrong with the value. */
const char *attach_entry_set_name(struct attach_entry *entry, const char *name);
const char *attach_entry_set(struct attach_entry *entry, const char *option,
			     const char *value);

/* Changes @line.  On failure, *@word is the part that is wrong. */
const char *attach_entry_parse(struct attach_entry *entry, char *line,
			       const char **word);
void attach_entry_print(const struct attach_entry *entry, FILE *out);

bool attach_entry_is_in_place(const struct attach_entry *entry);

/*
 * Returns "<#args> <arg>..." for the table, which the caller frees.
 * @area may be NULL.
 */
char *attach_entry_arguments(const struct attach_entry *entry, const char *area,
			     bool trust_copies);

#endif
