// SPDX-License-Identifier: GPL-2.0
/* Noting requests cheaply, and learning from them later. */
#include "learner.h"

#define LEARN_DELAY_NS NSEC_PER_SEC
#define PAUSE_NS (10ULL * NSEC_PER_SEC)

/* A scan keeps its entry this much longer than a single request does. */
#define SCAN_GRACE_REQUESTS 256

int alis_learner_init(struct alis_learner *learner, struct alis_area *area,
		      u32 nr_vertices, u32 nr_units)
{
	learner->area = area;
	learner->client.save = alis_learner_save;
	learner->client.load = alis_learner_load;
	area->client = &learner->client;
	learner->ring = kvcalloc(ALIS_RING_ENTRIES, sizeof(*learner->ring),
				 GFP_KERNEL);
	if (!learner->ring ||
	    alis_heat_init(&learner->heat, nr_units, area->yield))
		return -ENOMEM;
	return alis_graph_init(&learner->graph, nr_vertices, area->yield);
}

void alis_learner_destroy(struct alis_learner *learner)
{
	alis_graph_destroy(&learner->graph);
	alis_heat_destroy(&learner->heat);
	kvfree(learner->ring);
}

/* Time passes only while the target is running. */
void alis_learner_resume(struct alis_learner *learner)
{
	u64 age_s = le32_to_cpu(learner->area->super.commit.interval_age_s);

	learner->interval_start_ns = sl_now_ns(learner->area->policy) -
				     age_s * NSEC_PER_SEC;
}

/* A long scan is as fast at home, and would flood the tables. */
static bool in_long_scan(struct alis_learner *learner,
			 const struct sl_request *request)
{
	struct alis_scan *scan = learner->scans;
	u32 i;

	for (i = 0; i < ALIS_SCANS; i++) {
		struct alis_scan *other = &learner->scans[i];

		if (other->end == request->sector) {
			scan = other;
			break;
		}
		if (other->rank < scan->rank)
			scan = other;
	}
	scan->rank = learner->requests;
	if (i == ALIS_SCANS)
		scan->start = request->sector;
	else
		scan->rank += SCAN_GRACE_REQUESTS;
	scan->end = sl_request_end(request);
	return (scan->end - scan->start) / 2 > learner->scan_kb;
}

static void add_access(struct alis_learner *learner, struct alis_access entry,
		       u64 now_ns)
{
	u32 waiting = learner->written - learner->learned;

	if (waiting == ALIS_RING_ENTRIES) {
		learner->dropped++;
		return;
	}
	learner->ring[learner->written++ % ALIS_RING_ENTRIES] = entry;
	if (!waiting)
		sl_work_at(learner->area->policy, now_ns + LEARN_DELAY_NS);
	else if (waiting == ALIS_RING_ENTRIES / 4)
		sl_work_at(learner->area->policy, 0);
}

void alis_learner_note(struct alis_learner *learner,
		       const struct sl_request *request, bool copied,
		       u64 now_ns)
{
	sl_blocknr_t end = min(sl_block_after(sl_request_end(request)),
			       alis_origin_blocks(learner->area));
	struct alis_access entry = {
		.first = sl_block_at(request->sector),
		.op = request->op,
		.copied = copied,
	};

	sl_assert_locked(learner->area->policy);
	learner->requests++;
	if (learner->area->lost || request->op == SL_ERASE ||
	    in_long_scan(learner, request))
		return;
	if (request->op == SL_READ) {
		entry.after_pause = now_ns - learner->last_read_ns > PAUSE_NS;
		learner->last_read_ns = now_ns;
	}
	for (; entry.first < end; entry.first += entry.nr_blocks) {
		entry.nr_blocks = min_t(u64, end - entry.first,
					ALIS_EXTENT_BLOCKS);
		add_access(learner, entry, now_ns);
		entry.after_pause = false;
	}
}

static void count_heat(struct alis_learner *learner,
		       const struct alis_access *entry)
{
	/* Where writes go home, they only count against blocks that are read. */
	bool wants_copy = entry->op == SL_READ || alis_runheat(learner->area);
	bool repeat = false;
	u32 i;

	for (i = 0; i < entry->nr_blocks; i++) {
		sl_blocknr_t block = entry->first + i;
		struct alis_unit *unit =
			wants_copy ? alis_heat_get(&learner->heat, block) :
				     alis_heat_find(&learner->heat, block);

		if (!unit)
			continue;
		alis_heat_count(unit, entry->op, learner->alpha);
		if (!wants_copy)
			continue;
		repeat |= unit->seen && !alis_write_mostly(learner, unit);
		if (unit->seen < U8_MAX)
			unit->seen++;
	}
	if (repeat && !entry->copied)
		learner->missed_repeats++;
}

static void learn_entry(struct alis_learner *learner,
			const struct alis_access *entry)
{
	struct alis_extent extent = { entry->first, entry->nr_blocks };

	count_heat(learner, entry);
	if (entry->op != SL_READ)
		return;
	if (entry->after_pause)
		alis_graph_break(&learner->graph);
	alis_graph_add(&learner->graph, extent, learner->tau, learner->beta);
}

/* However long the device was left alone, that counts as one interval. */
static void age_if_due(struct alis_learner *learner)
{
	u64 now_ns = sl_now_ns(learner->area->policy);

	if (now_ns - learner->interval_start_ns <
	    (u64)learner->interval_s * NSEC_PER_SEC)
		return;
	learner->interval_start_ns = now_ns;
	alis_heat_age(&learner->heat, learner->alpha);
	alis_graph_age(&learner->graph, learner->beta);
}

void alis_learn(struct alis_learner *learner)
{
	u32 next, end;

	sl_lock(learner->area->policy);
	next = learner->learned;
	end = learner->written;
	sl_unlock(learner->area->policy);
	if (next == end)
		return;

	age_if_due(learner);
	for (; next != end; next++) {
		learn_entry(learner, &learner->ring[next % ALIS_RING_ENTRIES]);
		alis_yield(learner->area->yield);
	}

	sl_lock(learner->area->policy);
	learner->learned = end;
	if (learner->written != end)
		sl_work_at(learner->area->policy, 0);
	sl_unlock(learner->area->policy);
}
