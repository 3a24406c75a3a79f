/* SPDX-License-Identifier: GPL-2.0 */
/* Sizes, times and other people's text, made fit to show. */
#ifndef TEXT_PRINT_H
#define TEXT_PRINT_H

#include <stdbool.h>

/* Returned by value, so that one printf() can hold several. */
struct phrase {
	char text[32];
};

/* Three digits and a unit, such as "4 KiB" or "12.5 ms". */
struct phrase text_bytes(double bytes);
struct phrase text_duration(double ns);

/* Whether it is UTF-8 without control characters. */
bool text_is_printable(const char *text);

/* Replaces control characters and broken UTF-8 with question marks. */
void text_make_printable(char *text);

#endif
