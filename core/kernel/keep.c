// SPDX-License-Identifier: GPL-2.0
/*
 * Sends a kept write to the origin from the cache's buffers.  Its bio is
 * submitted where and when the original would have been, with the same flags,
 * priority and cgroup, and its end is the original's end.
 */
#include <linux/highmem.h>

#include "target.h"

bool seekless_may_keep(const struct bio *bio)
{
	/*
	 * Integrity metadata and polling belong to the original bio.  Pages that
	 * are written to free memory must not take more of it.
	 */
	return bio_op(bio) == REQ_OP_WRITE &&
	       !(bio->bi_opf & (REQ_INTEGRITY | REQ_POLLED | REQ_SWAP)) &&
	       !(current->flags & PF_MEMALLOC);
}

static void copy_ended(struct bio *copy)
{
	struct bio *original = copy->bi_private;

	original->bi_status = copy->bi_status;
	bio_uninit(copy);
	kfree(copy);
	bio_endio(original);
}

static void copy_payload(struct bio *copy, struct bio *original,
			 const struct sl_request *request)
{
	unsigned int offset = (request->sector % SL_BLOCK_SECTORS)
			      << SECTOR_SHIFT;
	struct bvec_iter iter = original->bi_iter;
	unsigned int left = iter.bi_size;
	const struct sl_block *block;

	for (block = request->blocks; block; block = block->next, offset = 0) {
		unsigned int bytes = min(left, SL_BLOCK_BYTES - offset);

		iter.bi_size = bytes;
		seekless_copy_from_bio(block->data + offset, original, &iter);
		__bio_add_page(copy, virt_to_page(block->data), bytes, offset);
		left -= bytes;
	}
}

bool seekless_write_copy(struct bio *original, const struct sl_request *request)
{
	unsigned short nr_vecs = sl_request_blocks(request);
	struct bio *copy = bio_kmalloc(nr_vecs, GFP_NOWAIT | __GFP_NOWARN |
							__GFP_NOMEMALLOC);

	if (!copy)
		return false;
	/* The vectors follow the bio, under a name that kernels differ on. */
	bio_init(copy, original->bi_bdev, (struct bio_vec *)(copy + 1), nr_vecs,
		 original->bi_opf);
	copy->bi_iter.bi_sector = original->bi_iter.bi_sector;
	copy->bi_ioprio = original->bi_ioprio;
	bio_clone_blkg_association(copy, original);
	copy->bi_private = original;
	copy->bi_end_io = copy_ended;
	copy_payload(copy, original, request);
	submit_bio_noacct(copy);
	return true;
}
