/* SPDX-License-Identifier: GPL-2.0 */
/* The working set and the miss-ratio curve, in 4 KiB blocks. */
#ifndef ANALYZE_REUSE_H
#define ANALYZE_REUSE_H

#include <lib/trace/trace.h>

#define REUSE_SIZES 50

/**
 * struct reuse_summary - the result
 * @sample_shift: one block in 2^@sample_shift was followed; 0 is exact
 * @reread_share: of the blocks read, those that were read or written before
 * @scattered_reread_share: the same for the reads outside streams
 * @miss_ratio: of reads, in an LRU cache of 2^index blocks that keeps what is
 *	read or written.  From @first_size to @last_size it is worth showing.
 */
struct reuse_summary {
	u64 touched_bytes;
	u64 read_bytes;
	u64 written_bytes;
	u64 read_and_written_bytes;
	u32 sample_shift;
	double reread_share;
	double scattered_reread_share;
	double miss_ratio[REUSE_SIZES];
	u32 first_size;
	u32 last_size;
};

static inline u64 reuse_size_bytes(u32 index)
{
	return (u64)SL_BLOCK_BYTES << index;
}

/* Follows at most @max_blocks, a power of two. */
struct reuse *reuse_create(const struct trace *trace, u32 max_blocks);
void reuse_add(struct reuse *reuse, const struct trace_request *request,
	       bool scattered);

/* Frees @reuse. */
struct reuse_summary reuse_finish(struct reuse *reuse);

#endif
