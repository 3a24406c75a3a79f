// SPDX-License-Identifier: GPL-2.0
/* Logging requests cheaply, and learning from the log later. */
#include "../alis.h"

#define LEARN_DELAY_NS NSEC_PER_SEC
#define PAUSE_NS (10ULL * NSEC_PER_SEC)

/* Random requests displace each other, not a scan that is merely slow. */
#define SCAN_GRACE_REQUESTS 256

int alis_monitor_init(struct alis_monitor *monitor)
{
	monitor->log = kvcalloc(ALIS_LOG_ENTRIES, sizeof(*monitor->log),
				GFP_KERNEL);
	return monitor->log ? 0 : -ENOMEM;
}

void alis_monitor_destroy(struct alis_monitor *monitor)
{
	kvfree(monitor->log);
}

/* A long scan is as fast at home, and would flood the tables. */
static bool in_long_scan(struct alis *alis, const struct sl_request *request)
{
	struct alis_monitor *monitor = &alis->monitor;
	struct alis_scan *scan = monitor->scans;
	u32 i;

	for (i = 0; i < ALIS_SCANS; i++) {
		struct alis_scan *other = &monitor->scans[i];

		if (other->end == request->sector) {
			scan = other;
			break;
		}
		if (other->rank < scan->rank)
			scan = other;
	}
	scan->rank = monitor->requests;
	if (i == ALIS_SCANS)
		scan->start = request->sector;
	else
		scan->rank += SCAN_GRACE_REQUESTS;
	scan->end = sl_request_end(request);
	return (scan->end - scan->start) / 2 > alis->settings.scan_kb;
}

static void log_entry(struct alis *alis, struct alis_log_entry entry,
		      u64 now_ns)
{
	struct alis_monitor *monitor = &alis->monitor;
	u32 waiting = monitor->written - monitor->learned;

	if (waiting == ALIS_LOG_ENTRIES) {
		monitor->dropped++;
		return;
	}
	monitor->log[monitor->written++ % ALIS_LOG_ENTRIES] = entry;
	if (!waiting)
		sl_work_at(&alis->policy, now_ns + LEARN_DELAY_NS);
	else if (waiting == ALIS_LOG_ENTRIES / 4)
		sl_work_at(&alis->policy, 0);
}

void alis_monitor_note(struct alis *alis, const struct sl_request *request,
		       bool copied, u64 now_ns)
{
	struct alis_monitor *monitor = &alis->monitor;
	sl_blocknr_t end = min(sl_block_after(sl_request_end(request)),
			       alis_origin_blocks(alis));
	struct alis_log_entry entry = {
		.first = sl_block_at(request->sector),
		.op = request->op,
		.copied = copied,
	};

	monitor->requests++;
	if (alis->lost || request->op == SL_ERASE ||
	    in_long_scan(alis, request))
		return;
	if (request->op == SL_READ) {
		entry.after_pause = now_ns - monitor->last_read_ns > PAUSE_NS;
		monitor->last_read_ns = now_ns;
	}
	for (; entry.first < end; entry.first += entry.nr_blocks) {
		entry.nr_blocks = min_t(u64, end - entry.first,
					ALIS_EXTENT_BLOCKS);
		log_entry(alis, entry, now_ns);
		entry.after_pause = false;
	}
}

static void count_heat(struct alis *alis, const struct alis_log_entry *entry)
{
	/* Where writes go home, they only tell which blocks to shun. */
	bool attracts = entry->op == SL_READ || alis_runheat(alis);
	bool repeat = false;
	u32 i;

	for (i = 0; i < entry->nr_blocks; i++) {
		sl_blocknr_t block = entry->first + i;
		struct alis_unit *unit =
			attracts ? alis_heat_get(&alis->heat, block) :
				   alis_heat_find(&alis->heat, block);

		if (!unit)
			continue;
		alis_heat_count(unit, entry->op, alis->settings.alpha);
		if (!attracts)
			continue;
		repeat |= unit->seen && !alis_shuns(alis, unit);
		if (unit->seen < U8_MAX)
			unit->seen++;
	}
	if (repeat && !entry->copied)
		alis->monitor.missed_repeats++;
}

static void learn_entry(struct alis *alis, const struct alis_log_entry *entry)
{
	struct alis_extent extent = { entry->first, entry->nr_blocks };

	count_heat(alis, entry);
	if (entry->op != SL_READ)
		return;
	if (entry->after_pause)
		alis_graph_break(&alis->graph);
	alis_graph_add(&alis->graph, extent, alis->settings.tau,
		       alis->settings.beta);
}

/* However long the device was left alone, that counts as one interval. */
static void age_if_due(struct alis *alis)
{
	struct alis_monitor *monitor = &alis->monitor;
	u64 now_ns = sl_now_ns(&alis->policy);

	monitor->interval_age_ns += now_ns - monitor->clock_ns;
	monitor->clock_ns = now_ns;
	if (monitor->interval_age_ns <
	    (u64)alis->settings.interval_s * NSEC_PER_SEC)
		return;
	monitor->interval_age_ns = 0;
	alis_heat_age(&alis->heat, alis->settings.alpha);
	alis_graph_age(&alis->graph, alis->settings.beta);
}

void alis_monitor_learn(struct alis *alis)
{
	struct alis_monitor *monitor = &alis->monitor;
	unsigned long flags;
	u32 next, end;

	flags = sl_lock(&alis->policy);
	next = monitor->learned;
	end = monitor->written;
	sl_unlock(&alis->policy, flags);
	if (next == end)
		return;

	age_if_due(alis);
	for (; next != end; next++) {
		learn_entry(alis, &monitor->log[next % ALIS_LOG_ENTRIES]);
		cond_resched();
	}

	flags = sl_lock(&alis->policy);
	monitor->learned = end;
	if (monitor->written != end)
		sl_work_at(&alis->policy, 0);
	sl_unlock(&alis->policy, flags);
}
