/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers and sizes as a user types them. */
#ifndef SEEKLESS_TEXT_ARGUMENT_H
#define SEEKLESS_TEXT_ARGUMENT_H

#include <stdbool.h>
#include <stdint.h>

/* Points to the help after getopt has named a bad option. */
int bad_usage(const char *command_name);

/* Each returns false, having said why, if @text is no valid @option. */
bool parse_number(const char *option, const char *text, uint64_t min,
		  uint64_t max, uint64_t *value);
bool parse_bytes(const char *option, const char *text, uint64_t *bytes);

/* Like parse_bytes(), for a caller that reports the fault itself. */
bool read_bytes(const char *text, uint64_t *bytes);

#endif
