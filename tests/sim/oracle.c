// SPDX-License-Identifier: GPL-2.0
#include <lib/text/report.h>

#include "oracle.h"

#define SECTOR_WORDS (ORACLE_SECTOR_BYTES / sizeof(u64))
#define UNDER_WAY U32_MAX
#define ERASED_STAMP U32_MAX

/* These loops see every byte of the test, and only the test's own buffers. */
#define FAST \
	__attribute__((no_sanitize("address", "undefined"), optimize("O3")))

void oracle_init(struct oracle *oracle, u32 nr_sectors)
{
	*oracle = (struct oracle){
		.sectors = need_memory(
			calloc(nr_sectors, sizeof(*oracle->sectors))),
		.nr_sectors = nr_sectors,
		.writes = need_memory(calloc(1, sizeof(*oracle->writes))),
		.nr_writes = 1,
		.flushed = 1,
	};
}

void oracle_free(struct oracle *oracle)
{
	free(oracle->sectors);
	free(oracle->writes);
}

/* Never 0, which is an erased sector. */
static inline FAST u64 first_word(u32 stamp, u32 index)
{
	return (u64)stamp << 32 | (index + 1);
}

static FAST void stamp_data(u32 stamp, u32 index, u32 sectors, u64 *words)
{
	for (; sectors; sectors--) {
		u64 step = first_word(stamp, index++), word = 0;
		size_t i;

		for (i = 0; i < SECTOR_WORDS; i++)
			*words++ = word += step;
	}
}

static FAST bool is_whole(const u64 *words)
{
	u64 word = 0, differences = 0;
	size_t i;

	for (i = 0; i < SECTOR_WORDS; i++)
		differences |= words[i] ^ (word += words[0]);
	return !differences;
}

bool oracle_recognise(const void *data, u32 *index)
{
	const u64 *words = data;

	*index = (u32)words[0] - 1;
	return words[0] && is_whole(words);
}

void oracle_first_data(u32 index, u32 sectors, void *data)
{
	stamp_data(0, index, sectors, data);
}

static void start_write(struct oracle *oracle, struct oracle_op *op)
{
	u32 i;

	op->stamp = oracle->nr_writes++;
	if (!(op->stamp & (op->stamp - 1)))
		oracle->writes =
			need_memory(reallocarray(oracle->writes, 2 * op->stamp,
						 sizeof(*oracle->writes)));
	oracle->writes[op->stamp] = (struct oracle_write){
		op->index, op->sectors, op->start, UNDER_WAY, false
	};
	if (op->op == SL_WRITE)
		stamp_data(op->stamp, op->index, op->sectors, op->data);
	else
		for (i = 0; i < op->sectors; i++)
			oracle->sectors[op->index + i].erasing++;
}

void oracle_start(struct oracle *oracle, struct oracle_op *op)
{
	op->start = ++oracle->ticks;
	if (op->op == SL_READ)
		memcpy(op->before, &oracle->sectors[op->index],
		       op->sectors * sizeof(*op->before));
	else if (op->op != SL_FLUSH)
		start_write(oracle, op);
}

static void make_durable(struct oracle *oracle,
			 const struct oracle_write *write)
{
	struct oracle_sector *sector = &oracle->sectors[write->index];
	u32 i;

	for (i = 0; i < write->sectors; i++, sector++)
		sector->durable = max(sector->durable, write->start);
}

static void end_write(struct oracle *oracle, const struct oracle_op *op,
		      bool ok, bool durable)
{
	struct oracle_sector *sector = &oracle->sectors[op->index];
	struct oracle_write *write = &oracle->writes[op->stamp];
	u32 i;

	write->end = ++oracle->ticks;
	write->ok = ok;
	for (i = 0; i < op->sectors; i++, sector++) {
		if (ok)
			sector->written = max(sector->written, op->start);
		if (op->op == SL_ERASE) {
			sector->erased = write->end;
			sector->erasing--;
		}
	}
	if (ok && durable)
		make_durable(oracle, write);
}

static void end_flush(struct oracle *oracle, const struct oracle_op *op)
{
	u32 stamp;

	for (stamp = oracle->flushed; stamp < oracle->nr_writes; stamp++) {
		const struct oracle_write *write = &oracle->writes[stamp];

		if (write->end > op->start)
			continue;
		if (write->ok)
			make_durable(oracle, write);
		if (stamp == oracle->flushed)
			oracle->flushed++;
	}
}

static FAST const char *judge(struct oracle *oracle, const struct oracle_op *op,
			      u32 at)
{
	const u64 *words = op->data + at * ORACLE_SECTOR_BYTES;
	struct oracle_sector *now = &oracle->sectors[op->index + at];
	const struct oracle_sector *before = &op->before[at];
	u32 stamp = words[0] ? words[0] >> 32 : ERASED_STAMP, end;

	if (!is_whole(words))
		return "garbage";
	if (stamp == ERASED_STAMP && !now->erased && !now->erasing)
		return "zeroes that nobody wrote";
	if (words[0] && (words[0] != first_word(stamp, op->index + at) ||
			 stamp >= oracle->nr_writes))
		return "another sector's data";

	if (stamp == ERASED_STAMP)
		end = now->erasing ? UNDER_WAY : now->erased;
	else
		end = oracle->writes[stamp].end;
	if (end < before->written)
		return "data that had been overwritten";
	if (end < before->seen && stamp != before->seen_stamp)
		return "data other than the last read's, with no write between";
	/* While a write is under way, reads may go back and forth. */
	if (op->start > now->seen && end < op->start) {
		now->seen = op->start;
		now->seen_stamp = stamp;
	}
	return NULL;
}

static const char *end_read(struct oracle *oracle, const struct oracle_op *op)
{
	u32 at;

	for (at = 0; at < op->sectors; at++) {
		const char *fault = judge(oracle, op, at);
		const u64 *words = op->data + at * ORACLE_SECTOR_BYTES;

		if (!fault)
			continue;
		snprintf(oracle->complaint, sizeof(oracle->complaint),
			 "its sector %u holds %s (%#llx)", at, fault, words[0]);
		return oracle->complaint;
	}
	return NULL;
}

const char *oracle_end(struct oracle *oracle, struct oracle_op *op, bool ok,
		       bool durable)
{
	if (op->op == SL_WRITE || op->op == SL_ERASE)
		end_write(oracle, op, ok, durable);
	else if (ok && op->op == SL_FLUSH)
		end_flush(oracle, op);
	else if (ok)
		return end_read(oracle, op);
	return NULL;
}

void oracle_crash(struct oracle *oracle)
{
	u32 i;

	for (i = 0; i < oracle->nr_sectors; i++) {
		oracle->sectors[i].written = oracle->sectors[i].durable;
		oracle->sectors[i].seen = 0;
	}
	oracle->flushed = oracle->nr_writes;
}
