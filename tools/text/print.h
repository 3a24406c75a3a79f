/* SPDX-License-Identifier: GPL-2.0 */
/* Sizes, times and other people's text, made fit to show. */
#ifndef TEXT_PRINT_H
#define TEXT_PRINT_H

/* Returned by value, so that one printf() can hold several. */
struct phrase {
	char text[32];
};

/* Three digits and a unit, such as "4 KiB" or "12.5 ms". */
struct phrase text_bytes(double bytes);
struct phrase text_duration(double ns);

/* Replaces control characters and broken UTF-8 with question marks. */
void text_make_printable(char *text);

#endif
