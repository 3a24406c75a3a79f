/* SPDX-License-Identifier: GPL-2.0 */
/* Turns grep's patterns and options into one PCRE2 expression. */
#ifndef SCAN_PATTERN_H
#define SCAN_PATTERN_H

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "jobs.h"

struct scan_pattern {
	pcre2_code *code;
	bool utf8;
};

/* Follows the user's locale.  Returns false, having said why, for a bad one. */
bool scan_compile(struct scan_pattern *pattern,
		  const struct scan_match_options *options);

#endif
