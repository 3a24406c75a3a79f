// SPDX-License-Identifier: GPL-2.0
/* The engine's commands and copies, as bios. */
#include <linux/highmem.h>

#include "target.h"

/* A bio of our own, and what it stands for. */
struct command {
	struct seekless *sl;
	struct sl_io *io;
	struct bio bio;
};

int seekless_bios_init(struct seekless *sl)
{
	return bioset_init(&sl->bios, BIO_POOL_SIZE,
			   offsetof(struct command, bio), BIOSET_NEED_BVECS);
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

/* A clone leaves the original as it was, should the piece be tried again. */
static struct bio *piece_bio(struct seekless *sl, struct block_device *bdev,
			     struct sl_io *io)
{
	struct sl_request *request = container_of(io, struct sl_request, io);
	struct bio *bio = bio_alloc_clone(bdev, bio_of(request), GFP_NOIO,
					  &sl->bios);

	if (!bio)
		return NULL;
	/* Nobody polls for it, and a refusal must not look like a failure. */
	bio->bi_opf &= ~(REQ_POLLED | REQ_NOWAIT | REQ_RAHEAD);
	if (io->sectors)
		bio_trim(bio, request->done_sectors, io->sectors);
	return bio;
}

static struct bio *fetch_bio(struct seekless *sl, struct block_device *bdev,
			     const struct sl_io *io)
{
	struct bio *bio = bio_alloc_bioset(bdev, io->sectors / SL_BLOCK_SECTORS,
					   REQ_OP_READ, GFP_NOIO, &sl->bios);
	const struct sl_block *block;

	for (block = io->blocks; block; block = block->io_next)
		__bio_add_page(bio, virt_to_page(block->data), SL_BLOCK_BYTES,
			       0);
	return bio;
}

static blk_opf_t transfer_flags(const struct sl_transfer *transfer)
{
	if (transfer->op == SL_READ)
		return REQ_OP_READ;
	if (transfer->op == SL_FLUSH)
		return REQ_OP_WRITE | REQ_SYNC | REQ_PREFLUSH;
	return REQ_OP_WRITE | REQ_SYNC | (transfer->fua ? REQ_FUA : 0);
}

static struct bio *transfer_bio(struct seekless *sl, struct block_device *bdev,
				struct sl_io *io)
{
	struct sl_transfer *transfer = transfer_of(io);
	unsigned int left = io->sectors << SECTOR_SHIFT;
	char *at = transfer->data;
	struct bio *bio;

	bio = bio_alloc_bioset(bdev,
			       left ? PFN_UP(offset_in_page(at) + left) : 0,
			       transfer_flags(transfer), GFP_NOIO, &sl->bios);
	if (left)
		flush_kernel_vmap_range(at, left);
	while (left) {
		unsigned int offset = offset_in_page(at);
		unsigned int bytes = min_t(unsigned int, left,
					   PAGE_SIZE - offset);

		__bio_add_page(bio, vmalloc_to_page(at), bytes, offset);
		at += bytes;
		left -= bytes;
	}
	return bio;
}

static void command_done(struct bio *bio)
{
	struct command *command = container_of(bio, struct command, bio);
	struct sl_engine *engine = command->sl->host.engine;
	int error = blk_status_to_errno(bio->bi_status);
	struct sl_io *io = command->io;

	if (io->kind == SL_IO_TRANSFER && io->op == SL_READ)
		invalidate_kernel_vmap_range(transfer_of(io)->data,
					     io->sectors << SECTOR_SHIFT);
	/* Once the engine has heard, the target may be destroyed. */
	bio_put(bio);
	sl_engine_io_done(engine, io, error);
}

void seekless_start_io(struct sl_host *host, struct sl_io *io)
{
	struct seekless *sl = to_seekless(host);
	bool to_area = io->place.device == SL_AREA;
	struct block_device *bdev = to_area ? sl->area->bdev : sl->origin->bdev;
	struct command *command;
	struct bio *bio;

	if (io->kind == SL_IO_REQUEST)
		bio = piece_bio(sl, bdev, io);
	else if (io->kind == SL_IO_FETCH)
		bio = fetch_bio(sl, bdev, io);
	else
		bio = transfer_bio(sl, bdev, io);
	/* Only a clone can fail, and only for metadata that we never offer. */
	if (!bio) {
		sl_engine_io_done(host->engine, io, -ENOMEM);
		return;
	}
	command = container_of(bio, struct command, bio);
	command->sl = sl;
	command->io = io;
	bio->bi_iter.bi_sector = io->place.sector +
				 (to_area ? 0 : sl->offset_sectors);
	bio->bi_end_io = command_done;
	submit_bio_noacct(bio);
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
	struct bvec_iter iter;
	struct bio_vec bv;

	bio_for_each_segment(bv, bio_of(request), iter) {
		memcpy_from_bvec(buffer, &bv);
		buffer += bv.bv_len;
	}
}

void seekless_finish(struct sl_host *host, struct sl_request *request,
		     int error)
{
	struct bio *bio = bio_of(request);

	bio->bi_status = errno_to_blk_status(error);
	bio_endio(bio);
}
