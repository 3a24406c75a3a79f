// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <lib/text/print.h>

#include "name.h"

#define ESCAPE_BYTES 4

static bool is_escape(const char *text)
{
	return text[0] == '\\' && text[1] == 'x' &&
	       isxdigit((unsigned char)text[2]) &&
	       isxdigit((unsigned char)text[3]);
}

bool mapper_name_escape(const char *text, char *escaped, size_t bytes)
{
	size_t used = 0;

	for (*escaped = '\0'; *text && used < bytes; text++) {
		unsigned char byte = *text;
		bool plain = isalnum(byte) || strchr("#+-.:=@_/", byte) ||
			     is_escape(text);

		used += snprintf(escaped + used, bytes - used,
				 plain ? "%c" : "\\x%02x", byte);
	}
	return used < bytes;
}

/* Returns false if @name stands for a zero byte, which no string can hold. */
static bool unescape(const char *name, char *text, size_t bytes)
{
	for (; *name && bytes > 1; text++, bytes--) {
		if (is_escape(name)) {
			char digits[] = { name[2], name[3], '\0' };

			*text = strtoul(digits, NULL, 16);
			if (!*text)
				return false;
			name += ESCAPE_BYTES;
		} else {
			*text = *name++;
		}
	}
	*text = '\0';
	return true;
}

void mapper_name_show(const char *name, char shown[MAPPER_SHOWN_BYTES])
{
	if (!unescape(name, shown, MAPPER_SHOWN_BYTES) ||
	    !text_is_printable(shown))
		mapper_name_escape(name, shown, MAPPER_SHOWN_BYTES);
}
