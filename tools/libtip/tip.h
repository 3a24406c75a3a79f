/* SPDX-License-Identifier: MIT */
/*
 * libtip: tell the disk what you are going to read.  See libtip(3).
 *
 * Hints change only how long reads take.  Any thread may call any function,
 * but none on a stream that is being closed.
 */
#ifndef TIP_H
#define TIP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tip_stream;

/* Bytes of a file or a block device.  A length of 0 means to the end. */
struct tip_range {
	int fd;
	uint64_t offset;
	uint64_t length;
};

/* Returns NULL, with errno set, only if memory is short. */
struct tip_stream *tip_open(void);

/*
 * Append future reads, in the order in which they will come.  Like
 * tip_cancel(), they return 0 or a negative errno value.
 */
int tip_hint(struct tip_stream *stream, const struct tip_range *ranges,
	     size_t count);
int tip_hint_path(struct tip_stream *stream, const char *path, uint64_t offset,
		  uint64_t length);

/* Drops @count ranges from the head of the stream; SIZE_MAX drops all. */
int tip_cancel(struct tip_stream *stream, size_t count);

void tip_close(struct tip_stream *stream);

#ifdef __cplusplus
}
#endif

#endif
