/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses, the requests that come from above and the I/O that goes below. */
#ifndef SEEKLESS_REQUEST_H
#define SEEKLESS_REQUEST_H

#include <seekless/base.h>

#define SL_SECTOR_SHIFT 9
#define SL_BLOCK_SHIFT 12
#define SL_BLOCK_BYTES (1U << SL_BLOCK_SHIFT)
#define SL_BLOCK_SECTORS (SL_BLOCK_BYTES >> SL_SECTOR_SHIFT)
#define SL_BLOCKS_PER_MB (1U << (20 - SL_BLOCK_SHIFT))

/* How many combinations of cgroup and I/O priority are told apart. */
#define SL_ISSUERS 64

/* A time that never comes. */
#define SL_NEVER U64_MAX

/* A cache block's number, counted from the start of the target. */
typedef u64 sl_blocknr_t;

static inline sl_blocknr_t sl_block_at(sector_t sector)
{
	return sector / SL_BLOCK_SECTORS;
}

/* The first block that starts at or after @sector. */
static inline sl_blocknr_t sl_block_after(sector_t sector)
{
	return sl_block_at(sector + SL_BLOCK_SECTORS - 1);
}

static inline sector_t sl_block_sector(sl_blocknr_t number)
{
	return number * SL_BLOCK_SECTORS;
}

static inline u64 sl_distance(u64 a, u64 b)
{
	return a > b ? a - b : b - a;
}

struct sl_policy;

enum sl_device {
	SL_ORIGIN,
	SL_AREA,
};

#define SL_DEVICES 2

/* Where data lies.  Origin sectors count from the start of the target. */
struct sl_place {
	enum sl_device device;
	sector_t sector;
};

enum sl_op {
	SL_READ,
	SL_WRITE,
	SL_ERASE, /* discard, write-zeroes: changes data but carries none */
	SL_FLUSH,
};

/* What an I/O is for, which decides who gives way to whom. */
enum sl_io_class {
	SL_IO_DEMAND, /* a request needs it and nobody foresaw that */
	SL_IO_PROMOTED, /* a prefetch that a reader now waits for */
	SL_IO_PREFETCH,
	SL_IO_BACKGROUND,
	SL_IO_CLASSES,
};

enum sl_io_kind {
	SL_IO_REQUEST, /* all or a piece of the request that embeds it */
	SL_IO_FETCH, /* a read into cache blocks */
	SL_IO_TRANSFER, /* the policy's transfer that embeds it */
};

/**
 * struct sl_io - one command to the origin or the area
 * @blocks: for a fetch, the buffers in disk order, chained by io_next
 * @issued_ns: when the core released it
 * @issuer: for a fetch, that of the reader whom it serves
 */
struct sl_io {
	enum sl_io_kind kind;
	enum sl_io_class class;
	enum sl_op op;
	u32 sectors;
	struct sl_place place;
	struct sl_block *blocks;
	u64 issued_ns;
	u8 issuer;

	/* private: the core's */
	struct list_head link;
	struct list_head done_link;
	u64 done_ns;
	int error;
	u8 area_epoch;
	bool sorted;
	bool jumps;
	bool ignored;
};

/* A REQ_NOWAIT request that would have blocked: no error, and no timing. */
static inline bool sl_io_refused(const struct sl_io *io, int error)
{
	return io->kind == SL_IO_REQUEST && error == -EAGAIN;
}

/* How much of a read the cache had when it arrived. */
enum sl_presence {
	SL_ABSENT,
	SL_PARTLY,
	SL_IN_FLIGHT, /* all of it, but some is still on its way from the disk */
	SL_PRESENT,
};

/**
 * struct sl_request - one bio from above, before any splitting
 * @op: set by the host, like all fields down to @sectors
 * @fua: the write must be durable when it completes
 * @sync: somebody waits for the write
 * @secure: the erase must leave no copy of the old data behind
 * @readahead: REQ_RAHEAD was set
 * @idle_class: it has the idle I/O priority
 * @issuer: the host's number for its cgroup and I/O priority; 0 for the default
 * @nowait: REQ_NOWAIT was set
 * @may_keep: the host could send this write down from the cache's buffers
 * @meta: REQ_META was set: a file system reads or writes its own structures
 * @presence: for a read, set by the core before the policies see it
 * @contended: likewise; a request far from it is waiting for the disk
 * @bare_ns: likewise; the disk time that reads like it take when they miss
 * @untimed: too few have missed yet to rely on that
 * @claimed: set by a prefetcher that follows this reader, so that the later
 *	ones leave it alone.  Its blocks are cached apart from all others.
 * @overtook: set by a prefetcher that knew of this read but had not fetched it
 *	yet.  Its other prefetches then need not give way to this miss.
 * @fill: set by a prefetcher that wants the missing blocks read into the
 *	cache, perhaps to extend that command with an urgent extent
 * @watcher: set by a prefetcher whose read_done() wants to hear of the end
 * @watch_data: for that prefetcher's own use
 * @bypassed: the remapper hears only of this write's end, not of its arrival
 * @deferred: the remapper may set it, to know a request that it has held
 * @done_sectors: how much is finished, when the request goes down in pieces
 * @link: the remapper's, while it holds the request
 * @blocks: the cached data, chained by next, from the block of @sector on
 */
struct sl_request {
	enum sl_op op;
	bool fua;
	bool sync;
	bool secure;
	bool readahead;
	bool idle_class;
	u8 issuer;
	bool nowait;
	bool may_keep;
	bool meta;
	sector_t sector;
	u32 sectors;

	enum sl_presence presence;
	bool contended;
	u32 bare_ns;
	bool untimed;
	bool claimed;
	bool overtook;
	bool fill;
	bool bypassed;
	bool deferred;
	struct sl_policy *watcher;
	void *watch_data;
	u32 done_sectors;
	struct list_head link;
	struct sl_block *blocks;

	/* private: the core's */
	u64 arrived_ns;
	u8 jump_kind;
	struct sl_request *next_waiter;
	sl_blocknr_t stale_from;
	struct rb_node kept_node;
	struct sl_io io;
	int error;
	u32 nr_present;
	bool keeping;
	bool passed;
	bool retry;
};

static inline sector_t sl_request_end(const struct sl_request *request)
{
	return request->sector + request->sectors;
}

static inline u32 sl_request_blocks(const struct sl_request *request)
{
	return sl_block_after(sl_request_end(request)) -
	       sl_block_at(request->sector);
}

static inline bool sl_changes_data(const struct sl_request *request)
{
	return request->op == SL_WRITE || request->op == SL_ERASE;
}

/* Takes the first request off a list, if it has one. */
static inline struct sl_request *sl_request_pop(struct list_head *list)
{
	struct sl_request *request =
		list_first_entry_or_null(list, struct sl_request, link);

	if (request)
		list_del(&request->link);
	return request;
}

/* A position in one of the scheduler's sorted queues; the core's own. */
struct sl_queue_node {
	struct rb_node node;
	u64 sweep;
	u64 position;
};

#endif
