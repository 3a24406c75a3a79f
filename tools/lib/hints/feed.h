/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HINTS_FEED_H
#define HINTS_FEED_H

#include "list.h"

/**
 * struct hints_tally - what became of a list
 * @given: entries that libtip took
 * @unusable: entries whose file has gone or cannot be read
 * @advised_bytes: how much went to posix_fadvise() instead of Seekless
 */
struct hints_tally {
	uint64_t given;
	uint64_t unusable;
	uint64_t advised_bytes;
};

/* Runs the command while hinting @list, and returns its exit status. */
int hints_feed(const struct hints_list *list, char **argv,
	       struct hints_tally *tally);

#endif
