/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Takes requests in any order and gives them back by time; equal times keep
 * their order.  What does not fit in memory goes to an unnamed file in $TMPDIR.
 */
#ifndef TRACE_SPOOL_H
#define TRACE_SPOOL_H

#include "trace.h"

/* Sorts @buffer_requests at a time. */
struct spool *spool_create(u32 buffer_requests);
void spool_destroy(struct spool *spool);

/* Both return an exit status.  Seal the spool before reading it. */
int spool_add(struct spool *spool, const struct trace_request *request);
int spool_seal(struct spool *spool);

struct spool_cursor *spool_start(const struct spool *spool);
bool spool_next(struct spool_cursor *cursor, struct trace_request *request);
void spool_stop(struct spool_cursor *cursor);

#endif
