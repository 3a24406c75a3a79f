// SPDX-License-Identifier: GPL-2.0
/* The operations that the core calls, the tunables and the status. */
#include "alis.h"

/* The tables are sized in proportion to the graph's vertices. */
#define UNITS_PER_VERTEX 4
#define COPIES_PER_VERTEX 2
#define BYTES_PER_VERTEX                                                      \
	(ALIS_GRAPH_BYTES_PER_VERTEX +                                        \
	 UNITS_PER_VERTEX *                                                   \
		 (sizeof(struct alis_unit) + sizeof(struct alis_candidate)) + \
	 2 * COPIES_PER_VERTEX * (sizeof(struct alis_copy) + sizeof(void *)))

/* The batch buffer, the log and the owners. */
#define FIXED_MB 3
#define MIN_MEMORY_MB 8

/* Learning about more than the area can hold would be of no use. */
#define AREA_MB_PER_MEMORY_MB 8

#define DAY_S (24 * 60 * 60)

static const char *const scheme_words[] = {
	[ALIS_COMBINED] = "both",
	[ALIS_HEAT_ONLY] = "heat",
	[ALIS_RUNS_ONLY] = "runs",
};

static const char *const layout_words[] = {
	[ALIS_SEQUENTIAL] = "sequential",     [ALIS_PACKED] = "packed",
	[ALIS_ORGAN_PIPE] = "organ_pipe",     [ALIS_HEAT_ORDER] = "heat_order",
	[ALIS_LINK_CLOSURE] = "link_closure",
};

static const char *const writes_words[] = {
	[ALIS_WRITE_HOME] = "home",
	[ALIS_WRITE_RUNHEAT] = "runheat",
};

#define SETTING(member)          \
	.name = "alis_" #member, \
	.offset = offsetof(struct alis, settings.member)
#define PAGED_SETTING(member)    \
	.name = "alis_" #member, \
	.offset = offsetof(struct alis, settings.paged.member)
#define RANGE(low, usual, high) .min = (low), .initial = (usual), .max = (high)
#define WORDS(list) .max = ARRAY_SIZE(list) - 1, .words = (list)

static const struct sl_tunable tunables[] = {
	{ SETTING(scheme), WORDS(scheme_words) },
	{ SETTING(layout), WORDS(layout_words) },
	{ SETTING(extent_mb), RANGE(1, 1024, 1 << 20) },
	{ SETTING(alpha), RANGE(1, 800, ALIS_SCALE) },
	{ SETTING(beta), RANGE(1, 300, ALIS_SCALE) },
	{ SETTING(tau), RANGE(2, 9, ALIS_MAX_TAU) },
	{ SETTING(theta), RANGE(0, 100, 100 * ALIS_SCALE) },
	{ SETTING(interval_s), RANGE(1, DAY_S, 365 * DAY_S) },
	{ SETTING(scan_kb), RANGE(64, 2048, 1 << 20) },
	{ SETTING(context_percent), RANGE(0, 20, 100) },
	{ SETTING(window_kb), RANGE(0, 8192, 1 << 18) },
	{ SETTING(idle_s), RANGE(0, 10, DAY_S) },
	{ SETTING(idle_iops), RANGE(0, 5, 1000) },
	{ SETTING(writes), WORDS(writes_words), .table_only = true },
	{ SETTING(memory_mb), RANGE(MIN_MEMORY_MB, 48, 1024),
	  .table_only = true },
	{ SETTING(paged_percent), RANGE(0, ALIS_PAGED_PERCENT, 100),
	  .table_only = true },
	{ PAGED_SETTING(replicas), RANGE(0, 0, PAGED_MAX_COPIES),
	  .table_only = true },
	{ PAGED_SETTING(eager_mb), RANGE(0, 0, PAGED_MAX_LOG_MB),
	  .table_only = true },
	{ PAGED_SETTING(eager_idle_ms), RANGE(1, 1000, 60000) },
	{ PAGED_SETTING(eager_salvage), RANGE(0, 0, 1), .table_only = true },
	{}
};

static u32 memory_mb(const struct alis *alis)
{
	u64 area_mb = sl_block_at(alis->policy.setup->area_sectors) /
		      SL_BLOCKS_PER_MB;

	return clamp_t(u64, area_mb / AREA_MB_PER_MEMORY_MB, MIN_MEMORY_MB,
		       alis->settings.memory_mb);
}

/* Everything is taken now, so that no later work depends on reclaim. */
static int allocate_tables(struct alis *alis)
{
	u32 nr_vertices = ((memory_mb(alis) - FIXED_MB) << 20) /
			  BYTES_PER_VERTEX;
	u32 nr_copies = nr_vertices * COPIES_PER_VERTEX;

	if (alis_heat_init(&alis->heat, nr_vertices * UNITS_PER_VERTEX) ||
	    alis_graph_init(&alis->graph, nr_vertices) ||
	    alis_directory_init(&alis->directory, nr_copies) ||
	    alis_planner_init(&alis->planner, nr_copies, alis->heat.capacity) ||
	    alis_monitor_init(&alis->monitor) ||
	    alis_owners_init(&alis->owners) || alis_batch_init(&alis->batch))
		return -ENOMEM;
	return 0;
}

static void alis_destroy(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	alis_batch_destroy(&alis->batch);
	alis_owners_destroy(&alis->owners);
	alis_monitor_destroy(&alis->monitor);
	alis_planner_destroy(&alis->planner);
	alis_directory_destroy(&alis->directory);
	alis_graph_destroy(&alis->graph);
	alis_heat_destroy(&alis->heat);
}

static int alis_create(struct sl_policy *policy, const char **reason)
{
	struct alis *alis = to_alis(policy);
	const char *objection;
	unsigned long flags;

	if (allocate_tables(alis)) {
		alis_destroy(policy);
		*reason = "Cannot allocate the tables of alis";
		return -ENOMEM;
	}
	objection = alis_store_objection(alis);
	if (objection) {
		alis_destroy(policy);
		*reason = objection;
		return -EINVAL;
	}
	alis_gate_init(&alis->gate);
	flags = sl_lock(policy);
	alis_prefetch_init(alis);
	sl_unlock(policy, flags);
	return 0;
}

void alis_lose_area(struct alis *alis, const char *reason)
{
	if (alis->lost)
		return;
	alis->lost = true;
	sl_area_lost(&alis->policy, reason);
	paged_bar(alis, PAGED_IO_ERROR);
	sl_work_at(&alis->policy, 0);
}

static int alis_resume(struct sl_policy *policy, bool missed_writes)
{
	struct alis *alis = to_alis(policy);
	unsigned long flags;
	int error;

	alis->lost = false;
	alis->redirect.nr_errors = 0;
	if (missed_writes) {
		alis->in_step = false;
		alis->unseal_owed = true;
	}
	error = alis_store_open(alis);
	if (error)
		return error;

	flags = sl_lock(policy);
	policy->owns_data = alis_runheat(alis) || alis->owners.nr_owners;
	policy->keeps_copies = alis->directory.nr_copies;
	alis_prefetch_forget(alis);
	sl_unlock(policy, flags);
	/* Otherwise the area could not be opened, and has been given up. */
	if (alis->in_step)
		error = paged_resume(alis);
	if (!error)
		alis_pass_resume(alis);
	return error;
}

static void alis_suspend(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	alis_monitor_learn(alis);
	alis_pass_suspend(alis);
	paged_suspend(alis);
	alis_store_close(alis);
}

static void alis_work(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	alis_gate_fail_refused(alis);
	alis_monitor_learn(alis);
	paged_work(alis);
	alis_pass_work(alis);
}

static void alis_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct alis *alis = to_alis(policy);
	bool copied = alis_prefetch_read(alis, request);

	alis_monitor_note(alis, request, copied, now_ns);
}

static void alis_invalidate(struct sl_policy *policy,
			    struct sl_request *request, bool completed,
			    u64 now_ns)
{
	sl_blocknr_t end = sl_block_after(sl_request_end(request));
	sl_blocknr_t first = sl_block_at(request->sector);
	struct alis *alis = to_alis(policy);

	alis_directory_invalidate(&alis->directory, first, end);
	if (alis->retiring)
		alis_directory_invalidate(alis->retiring, first, end);
	paged_invalidate(alis, request);
	/* It began before there were copies, so the gate never counted it. */
	if (request->bypassed)
		return;
	alis_gate_count(alis, completed);
	if (!completed)
		alis_monitor_note(alis, request,
				  alis_owner_in(&alis->owners, first, end),
				  now_ns);
}

static bool alis_propose(struct sl_policy *policy, u64 now_ns)
{
	return alis_prefetch_propose(to_alis(policy));
}

static enum sl_routing alis_route_op(struct sl_policy *policy,
				     struct sl_route *route, u64 now_ns)
{
	return alis_route(to_alis(policy), route, now_ns);
}

static void alis_completed(struct sl_policy *policy, const struct sl_io *io,
			   int error, u64 now_ns)
{
	paged_completed(to_alis(policy), io, error, now_ns);
	alis_redirect_completed(to_alis(policy), io, error, now_ns);
}

static void alis_emptied(struct sl_policy *policy)
{
	alis_prefetch_forget(to_alis(policy));
}

static int alis_message(struct sl_policy *policy, unsigned int argc,
			char **argv, const char **reason)
{
	struct alis *alis = to_alis(policy);
	enum alis_job job;

	if (!strcasecmp(argv[0], "reorganize"))
		job = ALIS_JOB_PASS;
	else if (!strcasecmp(argv[0], "checkpoint"))
		job = ALIS_JOB_CHECKPOINT;
	else
		return -ENOENT;

	if (argc != 1) {
		*reason = "This message takes no arguments";
		return -EINVAL;
	}
	if (policy->setup->read_only) {
		*reason = "The table is read-only, and so is its area";
		return -EROFS;
	}
	if (alis->lost) {
		*reason = "The area has failed";
		return -EIO;
	}
	alis_pass_request(alis, job);
	return 0;
}

static void alis_status(struct sl_policy *policy, struct sl_text *text)
{
	struct alis *alis = to_alis(policy);
	const struct alis_directory *directory = &alis->directory;

	sl_text_add(text, " alis_state=%s alis_progress=%u alis_passes=%llu",
		    alis_pass_state(alis), alis_pass_percent(alis),
		    READ_ONCE(alis->pass.nr_passes));
	sl_text_add(text, " alis_trusted=%d alis_area_blocks=%u", alis->trusted,
		    alis->super.geometry.regions[ALIS_COPIES].nr_slots);
	sl_text_add(text,
		    " alis_runs=%u alis_run_blocks=%u alis_heat_blocks=%u",
		    directory->nr_runs, directory->nr_blocks[ALIS_RUN],
		    directory->nr_blocks[ALIS_HEAT]);
	sl_text_add(text, " alis_valid_blocks=%u alis_copied_blocks=%llu",
		    directory->valid_blocks,
		    READ_ONCE(alis->pass.copied_blocks));
	sl_text_add(text, " alis_owners=%u alis_redirected=%llu",
		    alis->owners.nr_owners, alis->redirect.nr_reads);
	sl_text_add(text, " alis_run_entries=%llu alis_zone_reads=%llu",
		    alis->prefetch.nr_run_entries,
		    alis->prefetch.nr_zone_reads);
	sl_text_add(text, " alis_log_dropped=%llu alis_memory_mb=%u",
		    alis->monitor.dropped, memory_mb(alis));
	paged_status(alis, text);
}

struct sl_policy_type alis_policy_type = {
	.name = "alis",
	.order = 20,
	.needs_area = true,
	.size = sizeof(struct alis),
	.tunables = tunables,
	.owner = THIS_MODULE,
	.create = alis_create,
	.destroy = alis_destroy,
	.resume = alis_resume,
	.suspend = alis_suspend,
	.work = alis_work,
	.read = alis_read,
	.invalidate = alis_invalidate,
	.propose = alis_propose,
	.route = alis_route_op,
	.completed = alis_completed,
	.emptied = alis_emptied,
	.message = alis_message,
	.status = alis_status,
};

SL_BUILTIN_POLICY(alis_policy_type)
