// SPDX-License-Identifier: GPL-2.0
/*
 * The engine's commands and copies, as bios.
 *
 * lower.c may abandon a command while the device still has it, and the engine
 * then reuses the buffer or completes the request.  So transfers, and reads of
 * a copy, go through bounce pages.  A fetch needs none: the engine frees the
 * pages of one that failed, so a reference to each is enough.
 */
#include <linux/highmem.h>

#include "target.h"

/* The most that one command bounces, which one bio and the pool can hold. */
#define BOUNCE_BYTES SZ_1M
static_assert(SL_TRANSFER_MAX_SECTORS << SECTOR_SHIFT <= BOUNCE_BYTES);

int seekless_bios_init(struct seekless *sl)
{
	return bioset_init(&sl->bios, BIO_POOL_SIZE,
			   offsetof(struct seekless_command, bio),
			   BIOSET_NEED_BVECS);
}

/* Only the engine's worker allocates, so it cannot deadlock with another. */
int seekless_bounce_init(struct seekless *sl)
{
	return mempool_init_page_pool(&sl->bounce_pages, PFN_UP(BOUNCE_BYTES),
				      0);
}

static struct bio *bio_of(struct sl_request *request)
{
	struct seekless_bio *data = container_of(request, struct seekless_bio,
						 request);

	return dm_bio_from_per_bio_data(data, sizeof(*data));
}

static struct sl_transfer *transfer_of(struct sl_io *io)
{
	return container_of(io, struct sl_transfer, io);
}

static struct sl_request *request_of(struct sl_io *io)
{
	return container_of(io, struct sl_request, io);
}

static struct seekless_command *init_command(struct seekless_lower *lower,
					     struct bio *bio,
					     enum seekless_pages pages)
{
	struct seekless_command *command =
		container_of(bio, struct seekless_command, bio);

	memset(command, 0, offsetof(struct seekless_command, bio));
	command->lower = lower;
	command->pages = pages;
	bio->bi_iter.bi_sector = lower->start_sector;
	return command;
}

static struct seekless_command *bounce_command(struct seekless_lower *lower,
					       blk_opf_t flags, u32 sectors)
{
	unsigned int left = sectors << SECTOR_SHIFT;
	struct seekless *sl = lower->sl;
	struct bio *bio = bio_alloc_bioset(lower->bdev, PFN_UP(left), flags,
					   GFP_NOIO, &sl->bios);

	while (left) {
		unsigned int bytes = min_t(unsigned int, left, PAGE_SIZE);

		__bio_add_page(bio, mempool_alloc(&sl->bounce_pages, GFP_NOIO),
			       bytes, 0);
		left -= bytes;
	}
	return init_command(lower, bio, SEEKLESS_PAGES_BOUNCE);
}

/* A read of a copy, which can go to the origin instead if the area stalls. */
static bool should_bounce(struct seekless *sl, const struct sl_io *io)
{
	return io->place.device == SL_AREA && io->op == SL_READ &&
	       io->sectors <= BOUNCE_BYTES >> SECTOR_SHIFT &&
	       !sl_engine_area_owns_data(sl->host.engine);
}

/* The original bio stays as it was, should the piece be tried again. */
static struct seekless_command *piece_command(struct seekless_lower *lower,
					      struct sl_io *io)
{
	struct sl_request *request = request_of(io);
	struct bio *original = bio_of(request);
	struct seekless_command *command;
	struct bio *bio;

	if (should_bounce(lower->sl, io)) {
		blk_opf_t flags = original->bi_opf &
				  (REQ_SYNC | REQ_META | REQ_PRIO);

		command = bounce_command(lower, REQ_OP_READ | flags,
					 io->sectors);
		command->bio.bi_ioprio = original->bi_ioprio;
		bio_clone_blkg_association(&command->bio, original);
		return command;
	}
	bio = bio_alloc_clone(lower->bdev, original, GFP_NOIO,
			      &lower->sl->bios);
	if (!bio)
		return NULL;
	/* Nobody polls for it, and a refusal must not look like a failure. */
	bio->bi_opf &= ~(REQ_POLLED | REQ_NOWAIT | REQ_RAHEAD);
	if (io->sectors)
		bio_trim(bio, request->done_sectors, io->sectors);
	return init_command(lower, bio, SEEKLESS_PAGES_CLONED);
}

static struct seekless_command *fetch_command(struct seekless_lower *lower,
					      const struct sl_io *io)
{
	struct bio *bio =
		bio_alloc_bioset(lower->bdev, io->sectors / SL_BLOCK_SECTORS,
				 REQ_OP_READ, GFP_NOIO, &lower->sl->bios);
	const struct sl_block *block;

	for (block = io->blocks; block; block = block->io_next)
		__bio_add_page(bio, virt_to_page(block->data), SL_BLOCK_BYTES,
			       0);
	seekless_issuer_apply(&lower->sl->issuers, io->issuer, bio);
	return init_command(lower, bio, SEEKLESS_PAGES_CACHE);
}

static blk_opf_t transfer_flags(const struct sl_transfer *transfer)
{
	if (transfer->op == SL_READ)
		return REQ_OP_READ;
	if (transfer->op == SL_FLUSH)
		return REQ_OP_WRITE | REQ_SYNC | REQ_PREFLUSH;
	return REQ_OP_WRITE | REQ_SYNC | (transfer->fua ? REQ_FUA : 0);
}

void seekless_copy_from_bio(void *buffer, struct bio *bio,
			    struct bvec_iter *iter)
{
	while (iter->bi_size) {
		struct bio_vec bv = bio_iter_iovec(bio, *iter);

		memcpy_from_bvec(buffer, &bv);
		buffer += bv.bv_len;
		bio_advance_iter(bio, iter, bv.bv_len);
	}
}

static void copy_from_bio(void *buffer, struct bio *bio, struct bvec_iter iter)
{
	seekless_copy_from_bio(buffer, bio, &iter);
}

static struct seekless_command *erase_command(struct seekless_lower *lower,
					      const struct sl_io *io)
{
	struct bio *bio = bio_alloc_bioset(lower->bdev, 0, REQ_OP_SECURE_ERASE,
					   GFP_NOIO, &lower->sl->bios);

	bio->bi_iter.bi_size = io->sectors << SECTOR_SHIFT;
	return init_command(lower, bio, SEEKLESS_PAGES_OWN);
}

static struct seekless_command *transfer_command(struct seekless_lower *lower,
						 struct sl_io *io)
{
	struct sl_transfer *transfer = transfer_of(io);
	struct seekless_command *command =
		bounce_command(lower, transfer_flags(transfer), io->sectors);
	const char *data = transfer->data;
	struct bvec_iter iter;
	struct bio_vec bv;

	if (io->op != SL_WRITE)
		return command;
	bio_for_each_segment(bv, &command->bio, iter) {
		memcpy_to_bvec(&bv, data);
		data += bv.bv_len;
	}
	return command;
}

void seekless_start_io(struct sl_host *host, struct sl_io *io)
{
	struct seekless_lower *lower =
		&to_seekless(host)->lowers[io->place.device];
	struct seekless_command *command = NULL;
	int error = -ENOMEM;

	/* Abandoned commands may have emptied the pools. */
	if (seekless_lower_fenced(lower))
		error = -EIO;
	else if (io->kind == SL_IO_REQUEST)
		command = piece_command(lower, io);
	else if (io->kind == SL_IO_FETCH)
		command = fetch_command(lower, io);
	else if (io->op == SL_ERASE)
		command = erase_command(lower, io);
	else
		command = transfer_command(lower, io);
	/* Only the clone of a bio's integrity metadata can lack memory. */
	if (!command) {
		sl_engine_io_done(host->engine, io, error);
		return;
	}
	command->io = io;
	command->bio.bi_iter.bi_sector += io->place.sector;
	seekless_lower_submit(command);
}

struct seekless_command *seekless_test_read(struct seekless_lower *lower,
					    blk_opf_t flags)
{
	const gfp_t gfp = GFP_NOWAIT | __GFP_NOWARN;
	struct page *page = alloc_page(gfp);
	struct bio *bio;

	if (!page)
		return NULL;
	bio = bio_alloc_bioset(lower->bdev, 1, REQ_OP_READ | flags, gfp,
			       &lower->sl->bios);
	if (!bio) {
		__free_page(page);
		return NULL;
	}
	__bio_add_page(bio, page, bdev_logical_block_size(lower->bdev), 0);
	return init_command(lower, bio, SEEKLESS_PAGES_OWN);
}

static void copy_to_request(struct sl_io *io, struct bio *bounce)
{
	struct bio *original = bio_of(request_of(io));
	struct bvec_iter to = original->bi_iter, from = {};

	bio_advance_iter(original, &to,
			 request_of(io)->done_sectors << SECTOR_SHIFT);
	to.bi_size = io->sectors << SECTOR_SHIFT;
	while (to.bi_size) {
		struct bio_vec bv = bio_iter_iovec(original, to);
		void *buffer = bvec_kmap_local(&bv);

		from.bi_size = bv.bv_len;
		copy_from_bio(buffer, bounce, from);
		kunmap_local(buffer);
		flush_dcache_page(bv.bv_page);
		bio_advance_iter(bounce, &from, bv.bv_len);
		bio_advance_iter(original, &to, bv.bv_len);
	}
}

void seekless_command_copy_back(struct seekless_command *command)
{
	struct sl_io *io = command->io;
	struct bvec_iter all = { .bi_size = io->sectors << SECTOR_SHIFT };

	if (command->pages != SEEKLESS_PAGES_BOUNCE || io->op != SL_READ)
		return;
	if (io->kind == SL_IO_REQUEST)
		copy_to_request(io, &command->bio);
	else
		copy_from_bio(transfer_of(io)->data, &command->bio, all);
}

void seekless_command_hold_pages(struct seekless_command *command)
{
	const struct sl_block *block;

	if (command->pages != SEEKLESS_PAGES_CACHE)
		return;
	for (block = command->io->blocks; block; block = block->io_next)
		get_page(virt_to_page(block->data));
	command->pages = SEEKLESS_PAGES_OWN;
}

void seekless_command_free(struct seekless_command *command)
{
	mempool_t *pool = &command->lower->sl->bounce_pages;
	struct bio *bio = &command->bio;
	struct bvec_iter_all iter;
	struct bio_vec *bv;

	if (command->pages == SEEKLESS_PAGES_OWN)
		bio_free_pages(bio);
	else if (command->pages == SEEKLESS_PAGES_BOUNCE)
		bio_for_each_segment_all(bv, bio, iter)
			mempool_free(bv->bv_page, pool);
	bio_put(bio);
}

void seekless_copy_out(struct sl_host *host, struct sl_request *request)
{
	unsigned int from = (request->sector % SL_BLOCK_SECTORS)
			    << SECTOR_SHIFT;
	const struct sl_block *block = request->blocks;
	struct bvec_iter iter;
	struct bio_vec bv;

	bio_for_each_segment(bv, bio_of(request), iter) {
		unsigned int done, bytes;

		/* The iterator advances by bv.bv_len, so that must stay. */
		for (done = 0; done < bv.bv_len; done += bytes) {
			if (from == SL_BLOCK_BYTES) {
				block = block->next;
				from = 0;
			}
			bytes = min(bv.bv_len - done, SL_BLOCK_BYTES - from);
			memcpy_to_page(bv.bv_page, bv.bv_offset + done,
				       block->data + from, bytes);
			from += bytes;
		}
	}
}

void seekless_copy_in(struct sl_host *host, struct sl_request *request,
		      void *buffer)
{
	struct bio *bio = bio_of(request);

	copy_from_bio(buffer, bio, bio->bi_iter);
}

void seekless_finish(struct sl_host *host, struct sl_request *request,
		     int error)
{
	struct bio *bio = bio_of(request);

	bio->bi_status = errno_to_blk_status(error);
	bio_endio(bio);
}
