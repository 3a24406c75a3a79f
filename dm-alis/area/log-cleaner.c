// SPDX-License-Identifier: GPL-2.0
/*
 * Brings logged blocks home: the oldest records in sorted batches, and single
 * ranges at once when a write is blocked on them.
 */
#include "../alis.h"

#define BATCH_RECORDS 2048
#define VISITS_PER_LOCK 1024
#define MAX_SPLITS 64
#define RETRY_NS (30ULL * NSEC_PER_SEC)

/*
 * All transfers are urgent, since a blocked write may be waiting for the next
 * call.  Unless there is need, a step is short instead.
 */
#define IDLE_STRETCHES 16

/* A log that is switched off empties by a short step this often. */
#define TRICKLE_NS (3ULL * NSEC_PER_SEC)

/* The mapped blocks from @cursor to before @end, in records up to @sequence. */
struct sweep {
	sl_blocknr_t cursor;
	sl_blocknr_t end;
	u64 sequence;
};

static struct sweep sweep_of_request(const struct sl_request *request)
{
	return (struct sweep){ paged_first(request), paged_end(request),
			       U64_MAX };
}

/* The next slot to look at, or NULL when the sweep has ended. */
static struct paged_slot *sweep_next(struct paged_log *log, struct sweep *sweep)
{
	struct paged_slot *slot = paged_map_find(&log->map, sweep->cursor,
						 sweep->end);

	sweep->cursor = slot ? slot->home + 1 : sweep->end;
	return slot;
}

struct step {
	u32 nr_reads;
	u32 nr_writes;
	u32 nr_blocks;
};

static void add_stretch(struct alis *alis, struct step *step,
			const struct paged_slot *slot, u32 nr_blocks)
{
	struct paged_log *log = alis->paged.log;
	struct sl_transfer transfer = {
		.op = SL_READ,
		.place = paged_place(&alis->paged.head, slot - log->map.slots),
		.sectors = sl_block_sector(nr_blocks),
		.data = log->buffer + step->nr_blocks * SL_BLOCK_BYTES,
		.urgent = true,
	};

	paged_add_transfer(log->from_log, &step->nr_reads, &transfer);
	transfer.op = SL_WRITE;
	transfer.place = alis_home_place(slot->home);
	paged_add_transfer(log->to_home, &step->nr_writes, &transfer);
	step->nr_blocks += nr_blocks;
}

static bool step_is_full(const struct step *step, u32 max_stretches)
{
	return max(step->nr_reads, step->nr_writes) == max_stretches ||
	       step->nr_blocks + PAGED_RECORD_BLOCKS > PAGED_STEP_BLOCKS;
}

/*
 * Copies the next part of @sweep home.  A block may be logged again meanwhile;
 * it then stays mapped, so what reaches home does not matter.
 */
static int copy_step(struct alis *alis, struct sweep *sweep, u32 max_stretches)
{
	struct sl_policy *policy = &alis->policy;
	struct paged_log *log = alis->paged.log;
	struct step step = {};
	unsigned long flags = sl_lock(policy);
	u32 visits, nr_blocks;
	int error;

	for (visits = 0;
	     visits < VISITS_PER_LOCK && !step_is_full(&step, max_stretches);
	     visits++) {
		const struct paged_slot *slot = sweep_next(log, sweep);

		if (!slot)
			break;
		nr_blocks = paged_map_stretch(&log->map, slot, sweep->end);
		sweep->cursor = slot->home + nr_blocks;
		if (slot->sequence <= sweep->sequence)
			add_stretch(alis, &step, slot, nr_blocks);
	}
	sl_unlock(policy, flags);

	error = sl_transfer_wait(policy, log->from_log, step.nr_reads);
	return error ?: sl_transfer_wait(policy, log->to_home, step.nr_writes);
}

static void unmap(struct alis *alis, struct sweep sweep)
{
	struct paged_log *log = alis->paged.log;

	while (sweep.cursor < sweep.end) {
		unsigned long flags = sl_lock(&alis->policy);
		struct paged_slot *slot = sweep_next(log, &sweep);

		if (slot && slot->sequence <= sweep.sequence) {
			paged_map_remove(&log->map, slot);
			log->cleaned_blocks++;
		}
		sl_unlock(&alis->policy, flags);
		cond_resched();
	}
}

/*
 * Both copies are written, one after the other.  A cut then tears at most one,
 * and the loss of either later on cannot bring back an older state.
 */
int paged_write_checkpoint(struct alis *alis)
{
	struct paged_log *log = alis->paged.log;
	struct paged_disk_checkpoint *checkpoint = log->checkpoint;
	int i, error;

	checkpoint->generation =
		cpu_to_le64(le64_to_cpu(checkpoint->generation) + 1);
	alis_seal(checkpoint, PAGED_CHECKPOINT_MAGIC);
	for (i = 0; i < PAGED_CHECKPOINTS; i++) {
		struct sl_transfer write = {
			.op = SL_WRITE,
			.place = alis_slot_place(paged_region(alis)->first +
						 log->spare_copy),
			.sectors = SL_BLOCK_SECTORS,
			.data = checkpoint,
			.fua = true,
			.urgent = true,
		};

		error = sl_transfer_wait(&alis->policy, &write, 1);
		if (error)
			return error;
		log->spare_copy ^= 1;
	}
	return 0;
}

/* Comes before the checkpoint is changed, even in memory: it may be reused. */
static int flush_home(struct alis *alis)
{
	struct sl_transfer flush = {
		.op = SL_FLUSH,
		.place.device = SL_ORIGIN,
		.urgent = true,
	};

	return sl_transfer_wait(&alis->policy, &flush, 1);
}

static int retire_batch(struct alis *alis, u64 sequence)
{
	struct paged_log *log = alis->paged.log;
	unsigned long flags;
	int error;

	error = flush_home(alis);
	if (error)
		return error;
	paged_retire(log->checkpoint, sequence);
	error = paged_write_checkpoint(alis);
	if (error)
		return error;
	unmap(alis, (struct sweep){ 0, U64_MAX, sequence });
	sl_area_barrier(&alis->policy);

	flags = sl_lock(&alis->policy);
	log->reusable = sequence;
	log->splits = 0;
	if (log->failed && sequence == log->sequence)
		log->writing->nr_blocks = 0;
	sl_unlock(&alis->policy, flags);
	return 0;
}

/* After an error the batch starts again, as a failed flush may lose writes. */
static int batch_step(struct alis *alis, u32 max_records, u32 max_stretches)
{
	struct paged_log *log = alis->paged.log;
	struct sweep sweep = { log->batch_cursor, U64_MAX,
			       log->batch_sequence };
	int error;

	if (!sweep.sequence) {
		unsigned long flags = sl_lock(&alis->policy);
		u64 retired = le64_to_cpu(log->checkpoint->retired);

		sweep.cursor = 0;
		sweep.sequence = min(log->sequence, retired + max_records);
		sl_unlock(&alis->policy, flags);
	}
	error = copy_step(alis, &sweep, max_stretches);
	if (!error && sweep.cursor < sweep.end) {
		log->batch_sequence = sweep.sequence;
		log->batch_cursor = sweep.cursor;
		return 0;
	}
	log->batch_sequence = 0;
	return error ?: retire_batch(alis, sweep.sequence);
}

/* No write may be under way. */
int paged_cleaner_drain(struct alis *alis)
{
	struct paged_log *log = alis->paged.log;
	int error = 0;

	if (alis->policy.setup->read_only)
		return 0;
	while (!error && log->reusable < log->sequence)
		error = batch_step(alis, U32_MAX, PAGED_STEP_STRETCHES);
	return error;
}

/* Blocked writes stay on their list until the end, which keeps the map still. */
struct eviction {
	struct sweep ranges[16];
	u32 nr_ranges;
	u64 sequence;
};

/* Returns false if nothing can be done for the blocked writes but a batch. */
static bool plan_eviction(struct alis *alis, struct eviction *eviction)
{
	struct paged_log *log = alis->paged.log;
	u32 room = PAGED_REVOCATIONS -
		   le32_to_cpu(log->checkpoint->nr_revocations);
	const struct sl_request *request;

	/* A failed record is void only once it has been retired. */
	if (list_empty(&log->blocked) || log->writing->nr_blocks)
		return false;

	eviction->nr_ranges = 0;
	eviction->sequence = log->sequence;
	list_for_each_entry(request, &log->blocked, link) {
		struct sweep range = sweep_of_request(request);

		if (!paged_map_find(&log->map, range.cursor, range.end))
			continue;
		if (eviction->nr_ranges ==
		    min_t(u32, room, ARRAY_SIZE(eviction->ranges)))
			return room;
		eviction->ranges[eviction->nr_ranges++] = range;
	}
	return true;
}

static int evict(struct alis *alis, const struct eviction *eviction)
{
	const struct sweep *range,
		*end = eviction->ranges + eviction->nr_ranges;
	int error = 0;

	for (range = eviction->ranges; range < end; range++) {
		struct sweep rest = *range;

		while (!error && rest.cursor < rest.end)
			error = copy_step(alis, &rest, PAGED_STEP_STRETCHES);
	}
	error = error ?: flush_home(alis);
	if (error)
		return error;
	for (range = eviction->ranges; range < end; range++)
		paged_revoke(alis->paged.log->checkpoint, range->cursor,
			     range->end, eviction->sequence);
	error = paged_write_checkpoint(alis);
	if (error)
		return error;
	for (range = eviction->ranges; range < end; range++)
		unmap(alis, *range);
	return 0;
}

/* Whether the log is in the way, so that cleaning cannot wait for a pause. */
static bool pressed(const struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;

	return paged_log_full(log) || log->splits > MAX_SPLITS ||
	       log->nr_revocations > PAGED_REVOCATIONS / 2 ||
	       alis->paged.governor.barred;
}

static u64 batch_due_ns(const struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;
	u64 idle_ns = (u64)alis->settings.paged.eager_idle_ms * NSEC_PER_MSEC;
	u64 due_ns = alis->policy.disk->last_demand_ns + idle_ns;

	if (log->reusable == log->sequence || alis->policy.setup->read_only)
		return SL_NEVER;
	if (pressed(alis))
		return log->retry_ns;
	if (paged_obstacle(&alis->paged.governor))
		due_ns = min(due_ns, log->cleaned_ns + TRICKLE_NS);
	return max(log->retry_ns, due_ns);
}

void paged_cleaner_schedule(struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;
	u64 due_ns = batch_due_ns(alis);

	if (!list_empty(&log->blocked) && !paged_log_busy(log))
		due_ns = 0;
	if (due_ns != SL_NEVER)
		sl_work_at(&alis->policy, due_ns);
}

/* What one call of the cleaner does. */
struct chore {
	struct eviction eviction;
	bool evict;
	bool step;
	bool urgent;
	u64 begun_ns;
};

static void choose_chore(struct alis *alis, struct chore *chore)
{
	struct paged_log *log = alis->paged.log;
	bool waited_for = !list_empty(&log->blocked) && !paged_log_busy(log);

	chore->begun_ns = sl_now_ns(&alis->policy);
	chore->evict = plan_eviction(alis, &chore->eviction);
	chore->step = (waited_for && !chore->evict) ||
		      batch_due_ns(alis) <= chore->begun_ns;
	chore->urgent = waited_for || pressed(alis);
	log->cleaning = chore->evict || chore->step;
}

static void end_eviction(struct alis *alis, const struct eviction *eviction)
{
	unsigned long flags = sl_lock(&alis->policy);

	alis->paged.log->evictions += eviction->nr_ranges;
	paged_log_release(alis, &alis->paged.log->blocked);
	sl_unlock(&alis->policy, flags);
}

static void end_chore(struct alis *alis, const struct chore *chore, int error)
{
	struct paged_log *log = alis->paged.log;
	u64 now_ns = sl_now_ns(&alis->policy);

	if (log->cleaning && chore->urgent)
		paged_governor_account(&alis->paged.governor,
				       chore->begun_ns - now_ns);
	if (log->cleaning)
		log->cleaned_ns = now_ns;
	log->cleaning = false;
	log->nr_revocations = le32_to_cpu(log->checkpoint->nr_revocations);
	if (error) {
		log->batch_sequence = 0;
		log->retry_ns = now_ns + RETRY_NS;
		paged_bar(alis, PAGED_IO_ERROR);
		paged_log_finish(alis, &log->blocked, error);
	}
	paged_cleaner_schedule(alis);
}

void paged_cleaner_work(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct chore chore;
	int error = 0;

	choose_chore(alis, &chore);
	sl_unlock(&alis->policy, flags);

	if (chore.evict) {
		if (chore.eviction.nr_ranges)
			error = evict(alis, &chore.eviction);
		if (!error)
			end_eviction(alis, &chore.eviction);
	}
	if (chore.step && !error)
		error = batch_step(alis, BATCH_RECORDS,
				   chore.urgent ? PAGED_STEP_STRETCHES :
						  IDLE_STRETCHES);

	flags = sl_lock(&alis->policy);
	end_chore(alis, &chore, error);
	sl_unlock(&alis->policy, flags);
}
