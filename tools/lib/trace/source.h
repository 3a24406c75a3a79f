/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a file or a pipe, unpacked if they were compressed. */
#ifndef TRACE_SOURCE_H
#define TRACE_SOURCE_H

#include <seekless/base.h>

/**
 * struct source - an open input
 * @name: fit to print
 * @head: its first bytes, which source_read() has yet to return
 * @file_bytes: before unpacking; 0 for a pipe
 */
struct source {
	char *name;
	u8 head[64];
	size_t head_bytes;
	u64 file_bytes;
	struct archive *archive;
	int fd;
};

/* Returns an exit status.  Close the source even after a failure. */
int source_open(struct source *source, const char *path);
void source_close(struct source *source);

/* A lines_read_fn.  It fails with -EIO, which source_fail() explains. */
ssize_t source_read(void *source, void *buffer, size_t bytes);
int source_fail(const struct source *source);

#endif
