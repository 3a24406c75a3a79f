// SPDX-License-Identifier: GPL-2.0
#include "machine.h"
#include "random.h"

#define FIRST_BUCKET_BITS 8

/* A drive's cache is not endless either. */
#define MAX_JOURNAL_LENGTH 4096

struct sim_page {
	struct sim_page *next;
	sl_blocknr_t number;
	u8 bytes[SL_BLOCK_BYTES];
};

/**
 * struct sim_undo - what one write replaced
 * @completion: its place among the store's completions; 0 while under way
 */
struct sim_undo {
	struct list_head link;
	sector_t sector;
	u32 sectors;
	u64 completion;
	bool durable;
	u8 bytes[];
};

void sim_pattern(sector_t sector, u32 sectors, void *data)
{
	u64 words[sim_bytes(1) / sizeof(u64)];
	size_t i;

	for (; sectors; sectors--, data += sizeof(words)) {
		u64 state = sector++, word = sim_random(&state);

		for (i = 0; i < ARRAY_SIZE(words); i++)
			words[i] = word * (2 * i + 1);
		memcpy(data, words, sizeof(words));
	}
}

static void rehash(struct sim_store *store, u32 bits)
{
	struct sim_page **buckets =
		need_memory(calloc(BIT(bits), sizeof(*buckets)));
	struct sim_page *page, **bucket;
	size_t i;

	for (i = 0; store->buckets && i < BIT(store->bucket_bits); i++) {
		while ((page = store->buckets[i])) {
			store->buckets[i] = page->next;
			bucket = &buckets[hash_64(page->number, bits)];
			page->next = *bucket;
			*bucket = page;
		}
	}
	free(store->buckets);
	store->buckets = buckets;
	store->bucket_bits = bits;
}

void sim_store_init(struct sim_store *store, bool patterned)
{
	store->patterned = patterned;
	INIT_LIST_HEAD(&store->journal);
	rehash(store, FIRST_BUCKET_BITS);
}

void sim_store_free(struct sim_store *store)
{
	struct sim_undo *undo, *later;
	struct sim_page *page;
	size_t i;

	list_for_each_entry_safe(undo, later, &store->journal, link)
		free(undo);
	for (i = 0; i < BIT(store->bucket_bits); i++) {
		while ((page = store->buckets[i])) {
			store->buckets[i] = page->next;
			free(page);
		}
	}
	free(store->buckets);
}

static struct sim_page **find_page(struct sim_store *store, sector_t sector)
{
	sl_blocknr_t number = sl_block_at(sector);
	struct sim_page **link =
		&store->buckets[hash_64(number, store->bucket_bits)];

	while (*link && (*link)->number != number)
		link = &(*link)->next;
	return link;
}

static void read_unwritten(const struct sim_store *store, sector_t sector,
			   u32 sectors, void *data)
{
	if (store->patterned)
		sim_pattern(sector, sectors, data);
	else
		memset(data, 0, sim_bytes(sectors));
}

static u32 sectors_in_page(sector_t sector, u32 sectors)
{
	return min_t(u32, sectors,
		     SL_BLOCK_SECTORS - sector % SL_BLOCK_SECTORS);
}

static u8 *page_bytes(struct sim_page *page, sector_t sector)
{
	return page->bytes + sim_bytes(sector % SL_BLOCK_SECTORS);
}

void sim_store_read(struct sim_store *store, sector_t sector, u32 sectors,
		    void *data)
{
	while (sectors) {
		struct sim_page *page = *find_page(store, sector);
		u32 part = sectors_in_page(sector, sectors);

		if (page)
			memcpy(data, page_bytes(page, sector), sim_bytes(part));
		else
			read_unwritten(store, sector, part, data);
		sector += part;
		sectors -= part;
		data += sim_bytes(part);
	}
}

static void write_page(struct sim_store *store, sector_t sector, u32 sectors,
		       const void *data)
{
	static const u8 zeroes[SL_BLOCK_BYTES];
	struct sim_page **link = find_page(store, sector), *page = *link;

	data = data ?: zeroes;
	if (!page) {
		if (!store->patterned &&
		    !memcmp(data, zeroes, sim_bytes(sectors)))
			return;
		page = *link = need_memory(malloc(sizeof(*page)));
		page->next = NULL;
		page->number = sl_block_at(sector);
		if (sectors < SL_BLOCK_SECTORS)
			read_unwritten(store, sl_block_sector(page->number),
				       SL_BLOCK_SECTORS, page->bytes);
		if (++store->nr_pages > BIT(store->bucket_bits) / 4)
			rehash(store, store->bucket_bits + 2);
	}
	memcpy(page_bytes(page, sector), data, sim_bytes(sectors));
}

void sim_store_write(struct sim_store *store, sector_t sector, u32 sectors,
		     const void *data)
{
	while (sectors) {
		u32 part = sectors_in_page(sector, sectors);

		write_page(store, sector, part, data);
		sector += part;
		sectors -= part;
		if (data)
			data += sim_bytes(part);
	}
}

struct sim_undo *sim_store_journal(struct sim_store *store, sector_t sector,
				   u32 sectors)
{
	struct sim_undo *undo =
		need_memory(malloc(sizeof(*undo) + sim_bytes(sectors)));

	*undo = (struct sim_undo){ .sector = sector, .sectors = sectors };
	sim_store_read(store, sector, sectors, undo->bytes);
	list_add_tail(&undo->link, &store->journal);
	store->journal_length++;
	return undo;
}

/* A durable write stays while an older one could be undone beneath it. */
static void trim_journal(struct sim_store *store)
{
	struct sim_undo *undo, *later;

	list_for_each_entry_safe(undo, later, &store->journal, link) {
		if (!undo->completion ||
		    (!undo->durable &&
		     store->journal_length <= MAX_JOURNAL_LENGTH))
			break;
		list_del(&undo->link);
		free(undo);
		store->journal_length--;
	}
}

void sim_store_complete(struct sim_store *store, struct sim_undo *undo,
			bool durable)
{
	undo->completion = ++store->completions;
	undo->durable = durable;
	trim_journal(store);
}

void sim_store_flush(struct sim_store *store, u64 completions)
{
	struct sim_undo *undo;

	list_for_each_entry(undo, &store->journal, link)
		if (undo->completion && undo->completion <= completions)
			undo->durable = true;
	trim_journal(store);
}

/* Leaves the old bytes in the store, and the written ones in @undo. */
static void take_back(struct sim_store *store, struct sim_undo *undo)
{
	void *written = need_memory(malloc(sim_bytes(undo->sectors)));

	sim_store_read(store, undo->sector, undo->sectors, written);
	sim_store_write(store, undo->sector, undo->sectors, undo->bytes);
	memcpy(undo->bytes, written, sim_bytes(undo->sectors));
	free(written);
}

enum fate {
	KEPT,
	LOST,
	TORN,
	FATES
};

static void redo(struct sim_store *store, const struct sim_undo *undo,
		 enum fate fate, u32 block_sectors, u64 *random)
{
	u32 at;

	for (at = 0; at < undo->sectors; at += block_sectors)
		if (fate == KEPT || (fate == TORN && sim_random(random) & 1))
			sim_store_write(store, undo->sector + at, block_sectors,
					undo->bytes + sim_bytes(at));
}

void sim_store_cut(struct sim_store *store, u32 block_sectors, u64 seed)
{
	struct sim_undo *undo, *later;
	u64 random = seed;

	list_for_each_entry_reverse(undo, &store->journal, link)
		take_back(store, undo);
	list_for_each_entry_safe(undo, later, &store->journal, link) {
		enum fate fate = seed ? sim_random_below(&random, FATES) : LOST;

		redo(store, undo, undo->durable ? KEPT : fate, block_sectors,
		     &random);
		list_del(&undo->link);
		free(undo);
	}
	store->journal_length = 0;
}
