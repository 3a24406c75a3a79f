/* SPDX-License-Identifier: GPL-2.0 */
/* What can be done with the files of a scan.  Each returns an exit status. */
#ifndef SCAN_JOBS_H
#define SCAN_JOBS_H

#include "scan.h"

/* grep's statuses. */
#define SCAN_MATCH_FOUND 0
#define SCAN_MATCH_NONE 1
#define SCAN_MATCH_TROUBLE 2

/* What xargs returns if a command has failed. */
#define SCAN_COMMAND_FAILED 123

enum scan_match_output {
	SCAN_PRINT_LINES,
	SCAN_PRINT_COUNTS,
	SCAN_PRINT_MATCHING_FILES,
	SCAN_PRINT_OTHER_FILES,
	SCAN_PRINT_NOTHING,
};

enum scan_match_binary {
	SCAN_BINARY_MENTION,
	SCAN_BINARY_AS_TEXT,
	SCAN_BINARY_SKIP,
};

enum scan_match_names {
	SCAN_NAMES_UNLESS_ONE_FILE,
	SCAN_NAMES_ALWAYS,
	SCAN_NAMES_NEVER,
};

/**
 * struct scan_match_options - grep's options
 * @patterns: one to a line
 * @context: a context option was given, so "--" separates groups of lines
 */
struct scan_match_options {
	char *patterns;
	enum scan_match_output output;
	enum scan_match_binary binary;
	enum scan_match_names names;
	bool fixed;
	bool ignore_case;
	bool words;
	bool whole_lines;
	bool invert;
	bool line_numbers;
	bool only_matching;
	bool null_after_name;
	bool context;
	uint64_t lines_before;
	uint64_t lines_after;
	uint64_t max_count;
};

/* These walk the paths that were added to @scan. */
int scan_tar(struct scan *scan);
int scan_sum(struct scan *scan);
int scan_match(struct scan *scan, const struct scan_match_options *options);
int scan_run(struct scan *scan, char **command, uint64_t max_files);

/* This takes its paths from @lists, an array that ends with NULL. */
int scan_check_sums(struct scan *scan, char **lists, bool quiet, bool strict);

#endif
