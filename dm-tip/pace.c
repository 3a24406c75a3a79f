// SPDX-License-Identifier: GPL-2.0
/*
 * How deep a stream prefetches.  The model says what depth is worth if the
 * hints are true, and trust says how much disk time may be staked on that.
 */
#include "dm-tip.h"

/* What a new stream may stake, for each member disk. */
#define STARTING_TRUST (32 * DM_TIP_JUMP_WEIGHT)

/*
 * Trust moves by these multiples of an access's weight.  A sorted read costs
 * about a third of a random one, so hints pay if one in three is right;
 * or one in two, if the reader's other reads keep breaking the sweep.
 */
#define TRUST_IN_ORDER 64
#define TRUST_OUT_OF_ORDER 8
#define TRUST_AMID_MISSES 4
#define TRUST_WRONG 32

/* A read that leaps further than this many accesses earns less. */
#define SHORT_LEAP 4

/* Skips are noticed late; the reads in between must not restore all trust. */
#define MAX_DEBT (16 * TRUST_IN_ORDER * DM_TIP_JUMP_WEIGHT)

/* A reader has left its hints if it is silent for this long, and others miss. */
#define ABSENT_NS (100 * NSEC_PER_MSEC)
#define ABSENT_MISSES 16

/* On a disk that has been idle for this long, wrong hints delay nobody. */
#define IDLE_NS (100 * NSEC_PER_MSEC)
#define IDLE_POLL_NS (20 * NSEC_PER_MSEC)
#define IDLE_GROWTH 4

/* Tdriver: the CPU time to prefetch one block. */
#define DRIVER_NS (2 * NSEC_PER_USEC)

#define MIN_HORIZON 16
#define HORIZON_CACHE_PART 16
#define MAX_THINK_NS NSEC_PER_SEC

/* The model is worked out every so often, from the accesses that come next. */
#define REVIEW_ACCESSES 128
#define FORESTALL_ACCESSES 512

/* After a wait, the disk counts as constrained for this many accesses. */
#define STALL_ACCESSES 4096

static u64 starting_trust(const struct dm_tip_stream *stream)
{
	return (u64)STARTING_TRUST * stream->tip->policy.setup->members;
}

static u64 max_trust(const struct dm_tip_stream *stream)
{
	return (u64)sl_cache_capacity(&stream->tip->policy) *
	       DM_TIP_JUMP_WEIGHT;
}

void dm_tip_pace_init(struct dm_tip_stream *stream)
{
	/* Never 0, so that it can still grow on an idle disk. */
	stream->pace.trust = sl_policy_in_budget(&stream->tip->policy) ?
				     starting_trust(stream) :
				     1;
}

void dm_tip_pace_active(struct dm_tip_stream *stream, u64 now_ns)
{
	stream->pace.active_ns = now_ns;
	stream->pace.active_misses = stream->tip->misses;
}

void dm_tip_pace_read(struct dm_tip_stream *stream,
		      const struct sl_request *request, u64 now_ns)
{
	struct dm_tip_pace *pace = &stream->pace;

	if (pace->read_ns) {
		u32 think_ns = min_t(u64, now_ns - pace->read_ns, MAX_THINK_NS);

		ewma_think_add(&pace->think_us, think_ns / NSEC_PER_USEC);
		ewma_think_add(&pace->think_blocks, pace->read_blocks);
	}
	pace->read_blocks = sl_block_after(request->sectors);
	pace->read_ns = now_ns;
	if (request->presence != SL_PRESENT) {
		pace->read_ns = 0;
		pace->stalled_at = stream->retired;
		stream->model.constrained = true;
	}
	dm_tip_pace_active(stream, now_ns);
}

/* Leaps between unhinted misses are what mostly wrong hints look like. */
static u32 trust_for(const struct dm_tip_stream *stream, u64 leap)
{
	if (leap == 1)
		return TRUST_IN_ORDER;
	if (stream->pace.active_misses != stream->tip->misses)
		return TRUST_AMID_MISSES;
	return clamp_t(u64, div64_u64(TRUST_IN_ORDER * SHORT_LEAP, leap),
		       TRUST_OUT_OF_ORDER, TRUST_IN_ORDER);
}

/* @access was read, @leap accesses after the one before. */
void dm_tip_pace_right(struct dm_tip_access *access, u64 leap)
{
	struct dm_tip_pace *pace = &access->stream->pace;
	u64 gain = dm_tip_weight(access) * trust_for(access->stream, leap);
	u64 repaid = min(gain, pace->debt);

	pace->debt -= repaid;
	pace->trust = min(pace->trust + gain - repaid,
			  max_trust(access->stream));
}

void dm_tip_pace_wrong(struct dm_tip_access *access, bool skipped)
{
	struct dm_tip_pace *pace = &access->stream->pace;
	u64 loss = dm_tip_weight(access) * TRUST_WRONG;
	u64 covered = min(loss, pace->trust);

	pace->trust -= covered;
	if (skipped)
		pace->debt = min_t(u64, pace->debt + loss - covered, MAX_DEBT);
}

/* Tapp and Thit together, for one block. */
static u64 access_ns(struct dm_tip_pace *pace)
{
	return div_u64((u64)ewma_think_read(&pace->think_us) * NSEC_PER_USEC,
		       ewma_think_read(&pace->think_blocks) ?: 1);
}

static bool forestall(struct dm_tip_stream *stream)
{
	struct sl_policy *policy = &stream->tip->policy;
	struct dm_tip_forestall test = { .access_ns =
						 access_ns(&stream->pace) };
	u32 seek_ns = policy->disk->seek_ns / policy->setup->members;
	u32 block_ns = sl_transfer_ns(policy->disk, SL_BLOCK_SECTORS);
	struct dm_tip_access *access = dm_tip_first_wanted(stream);
	u64 pending = stream->expanded - stream->retired;
	u64 missing = pending - stream->owner.nr_blocks;
	u32 step;

	for (step = 0; access && step < FORESTALL_ACCESSES; step++) {
		if (!access->held && !access->repeat &&
		    dm_tip_forestall_late(&test, dm_tip_distance(access),
					  block_ns + access->jump * seek_ns))
			return true;
		access = dm_tip_next(access);
	}
	/* Beyond those, take the missing blocks to be evenly spread. */
	return missing * (stream->model.disk_ns / policy->setup->members) >
	       pending * test.access_ns;
}

static u32 horizon(struct dm_tip_stream *stream)
{
	struct sl_policy *policy = &stream->tip->policy;
	u64 accesses;

	if (stream->tip->horizon)
		return stream->tip->horizon;
	/* The longest seek is about twice the mean, and reads come whole. */
	accesses = div64_u64(2ULL * policy->disk->seek_ns,
			     access_ns(&stream->pace) + DRIVER_NS) +
		   2ULL * stream->pace.read_blocks;
	accesses = min_t(u64, accesses,
			 sl_cache_capacity(policy) / HORIZON_CACHE_PART);
	return max_t(u64, accesses, MIN_HORIZON);
}

static void update_model(struct dm_tip_stream *stream)
{
	const struct sl_disk *disk = stream->tip->policy.disk;
	u64 pending = stream->expanded - stream->retired;
	struct dm_tip_model *model = &stream->model;

	/* Blocks that lie together share one seek. */
	model->disk_ns = div64_u64((u64)disk->seek_ns * stream->jumps,
				   pending ?: 1) +
			 sl_transfer_ns(disk, SL_BLOCK_SECTORS) + 1;
	model->driver_ns = DRIVER_NS;
	model->horizon = horizon(stream);
	model->constrained = !stream->tip->horizon &&
			     (stream->retired - stream->pace.stalled_at <
				      STALL_ACCESSES ||
			      forestall(stream));
	stream->pace.review_at = stream->retired + REVIEW_ACCESSES;
}

static bool reader_absent(struct dm_tip_stream *stream, u64 now_ns)
{
	struct dm_tip_pace *pace = &stream->pace;

	if (stream->tip->misses - pace->active_misses < ABSENT_MISSES / 2)
		return false;
	if (sl_being_read(&stream->tip->policy, stream->cursor.last_block))
		dm_tip_pace_active(stream, now_ns);
	return stream->tip->misses - pace->active_misses >= ABSENT_MISSES &&
	       now_ns - pace->active_ns >= ABSENT_NS;
}

/* A program may hint long before it reads. */
static void use_idle_disk(struct dm_tip_stream *stream, u64 now_ns)
{
	struct sl_policy *policy = &stream->tip->policy;
	struct dm_tip_pace *pace = &stream->pace;
	u64 idle_ns = sl_idle_at(policy->disk, IDLE_NS);

	if (!dm_tip_first_wanted(stream) || !pace->trust ||
	    pace->trust >= max_trust(stream) ||
	    pace->ahead + DM_TIP_JUMP_WEIGHT < pace->trust)
		return;
	if (now_ns >= idle_ns && !policy->disk->in_flight)
		pace->trust = min(pace->trust * IDLE_GROWTH, max_trust(stream));
	sl_prefetch_at(policy, max_t(u64, idle_ns, now_ns + IDLE_POLL_NS));
}

/* Takes back queued prefetches, farthest first, that trust no longer covers. */
static bool withdraw(struct dm_tip_stream *stream)
{
	struct dm_tip_pace *pace = &stream->pace;
	u32 step;

	if (!pace->withdrawn &&
	    pace->ahead > 2 * pace->trust + starting_trust(stream)) {
		pace->withdraw_below = U64_MAX;
		pace->withdrawn = true;
	}
	for (step = 0; step < DM_TIP_BATCH; step++) {
		struct dm_tip_access *access;
		struct sl_block *block;

		access = dm_tip_held_below(stream, pace->withdraw_below);
		if (!access || pace->ahead <= pace->trust) {
			pace->withdraw_below = 0;
			return false;
		}
		pace->withdraw_below = access->number;
		block = sl_lookup(&stream->tip->policy, access->block);
		if (block->state == SL_BLOCK_QUEUED && !block->pins)
			sl_release(block);
	}
	return true;
}

/* Brings the stream's model and depth up to date.  Returns true to be called again. */
bool dm_tip_pace_review(struct dm_tip_stream *stream, u64 now_ns)
{
	struct dm_tip_pace *pace = &stream->pace;

	if (reader_absent(stream, now_ns)) {
		pace->trust = min(pace->trust, starting_trust(stream) / 4);
		if (dm_tip_search_backlog(stream))
			return true;
	}
	use_idle_disk(stream, now_ns);
	if (stream->retired >= pace->review_at)
		update_model(stream);
	stream->model.share = sl_share_read(&stream->tip->policy,
					    &stream->share);
	dm_tip_reprice(stream);
	return withdraw(stream);
}
