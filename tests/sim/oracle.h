/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The reference disk: what a bare device could return for each sector.
 *
 * Every write stamps its sectors with its own number and their address, so a
 * sector that is read names the write that it came from.  Requests that
 * overlap in time may take effect in either order, so the oracle keeps no
 * data.  It keeps, for each sector, the times before which a write must have
 * ended to be certainly overwritten.
 */
#ifndef TESTS_SIM_ORACLE_H
#define TESTS_SIM_ORACLE_H

#include <seekless/request.h>

#define ORACLE_SECTOR_BYTES (1U << SL_SECTOR_SHIFT)

/**
 * struct oracle_sector - all times are the oracle's ticks
 * @written: the latest start of a write that has succeeded
 * @durable: the same among those that a power cut cannot undo
 * @seen: the latest start of a read that has succeeded.  That read settled any
 *	doubt about the writes before it, in favour of @seen_stamp.
 * @erased: the latest end of an erase
 * @erasing: erases under way
 */
struct oracle_sector {
	u32 written;
	u32 durable;
	u32 seen;
	u32 seen_stamp;
	u32 erased;
	u32 erasing;
};

struct oracle_write {
	u32 index;
	u32 sectors;
	u32 start;
	u32 end;
	bool ok;
};

/**
 * struct oracle - sectors are known by an index from 0 to @nr_sectors
 * @writes: by stamp; stamp 0 is what the disk held at first
 * @flushed: every write with a lower stamp is durable, or has failed
 */
struct oracle {
	struct oracle_sector *sectors;
	u32 nr_sectors;
	struct oracle_write *writes;
	u32 nr_writes;
	u32 flushed;
	u32 ticks;
	char complaint[200];
};

/**
 * struct oracle_op - one request; the caller fills in the first four
 * @data: filled for a write when it starts, and judged for a read at its end
 * @before: room for a read to remember its sectors
 */
struct oracle_op {
	enum sl_op op;
	u32 index;
	u32 sectors;
	void *data;
	struct oracle_sector *before;

	u32 start;
	u32 stamp;
};

void oracle_init(struct oracle *oracle, u32 nr_sectors);
void oracle_free(struct oracle *oracle);

/* What these sectors must hold before the first request. */
void oracle_first_data(u32 index, u32 sectors, void *data);

/* Returns true, with its *@index, if @data is a sector that any write made. */
bool oracle_recognise(const void *data, u32 *index);

void oracle_start(struct oracle *oracle, struct oracle_op *op);

/* Returns what is wrong with the data of a read, or NULL. */
const char *oracle_end(struct oracle *oracle, struct oracle_op *op, bool ok,
		       bool durable);

/* Power was lost.  Call it once every request has ended. */
void oracle_crash(struct oracle *oracle);

#endif
