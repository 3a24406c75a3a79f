/* SPDX-License-Identifier: GPL-2.0 */
/* Times and sizes as traces spell them, read without loss of precision. */
#ifndef TRACE_NUMBER_H
#define TRACE_NUMBER_H

#include <seekless/base.h>

enum quantity {
	QUANTITY_TIME, /* in nanoseconds */
	QUANTITY_BYTES,
};

/* What a word such as "ms" or "sectors" stands for, or 0. */
u64 number_unit(enum quantity quantity, const char *word);

/**
 * struct notation - what a file has shown of how it writes numbers
 * @decimal_mark: '.' or ',' once a number such as 0,5 or 1,234,567 proved it
 * @assumed_point: before that, a time such as 1.200 was taken as a fraction
 * @rounded: the last number had lost digits, as 2.41775E+11 has
 */
struct notation {
	char decimal_mark;
	bool assumed_point;
	bool rounded;
};

/*
 * Reads @text in @unit, unless it names its own; @unit is 0 if unknown.  A
 * time may also be an ISO 8601 date and time.  Returns NULL, or what is wrong
 * as the end of a sentence, which is number_lacks_unit if that is all.
 */
const char *number_parse(const char *text, enum quantity quantity, u64 unit,
			 struct notation *notation, u64 *value);
extern const char *const number_lacks_unit;

/* Whether @text is one or more decimal digits, and nothing else. */
bool number_is_digits(const char *text);

/* Reads up to eight hexadecimal digits, with or without "0x". */
bool number_parse_hex(const char *text, u32 *value);

#endif
