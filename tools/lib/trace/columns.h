/* SPDX-License-Identifier: GPL-2.0 */
/* Splits the rows of a table, and learns from its header what they hold. */
#ifndef TRACE_COLUMNS_H
#define TRACE_COLUMNS_H

#include "number.h"

#define MAX_COLUMNS 256

enum role {
	ROLE_TIME,
	ROLE_OFFSET,
	ROLE_SIZE,
	ROLE_RESPONSE,
	ROLE_END_TIME,
	ROLE_OP,
	ROLE_IS_WRITE,
	ROLE_IS_READ,
	ROLE_HOST,
	ROLE_DEVICE,
	ROLES,
};

/* The roles before this hold numbers. */
#define NUMERIC_ROLES ROLE_OP

static inline enum quantity role_quantity(enum role role)
{
	return role == ROLE_OFFSET || role == ROLE_SIZE ? QUANTITY_BYTES :
							  QUANTITY_TIME;
}

/**
 * struct column - where a role is found
 * @unit: 0 if the name does not say
 * @vague: its name may mean something else, so a clearer one wins
 * @rival: another column with as good a claim, counted from 1
 */
struct column {
	bool present;
	bool vague;
	u32 index;
	u32 rival;
	u64 unit;
};

/**
 * struct columns - the layout of a table
 * @separator: ' ' stands for any run of blanks
 * @count: how many fields the header has
 */
struct columns {
	const char *format;
	char separator;
	u32 count;
	u32 nr_roles;
	struct column of[ROLES];
};

/*
 * Cuts @line into trimmed, unquoted fields.  Returns how many; or 0, with NULL
 * in place of a field whose quote is not closed.
 */
u32 columns_split(char *line, char separator, char *fields[MAX_COLUMNS]);

/* Each returns whether @line, which stays as it is, gave a whole layout. */
bool columns_from_header(struct columns *columns, const char *line);
bool columns_from_row(struct columns *columns, const char *line);

/* The separator of a row that has no header above it. */
char columns_separator(const char *line);

/* Describes a column that is needed and absent, or returns NULL. */
const char *columns_missing(const struct columns *columns);

#endif
