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

/* The batch buffer, the learner's ring and the dirty extents. */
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

#define SETTING(part, member) \
	.name = "alis_" #member, .offset = offsetof(struct alis, part.member)
#define RANGE(low, usual, high) .min = (low), .initial = (usual), .max = (high)
#define WORDS(list) .max = ARRAY_SIZE(list) - 1, .words = (list)

static const struct sl_tunable tunables[] = {
	{ SETTING(planner, scheme), WORDS(scheme_words) },
	{ SETTING(planner, layout), WORDS(layout_words) },
	{ SETTING(planner, extent_mb), RANGE(1, 1024, 1 << 20) },
	{ SETTING(learner, alpha), RANGE(1, 800, ALIS_SCALE) },
	{ SETTING(learner, beta), RANGE(1, 300, ALIS_SCALE) },
	{ SETTING(learner, tau), RANGE(2, 9, ALIS_MAX_TAU) },
	{ SETTING(planner, theta), RANGE(0, 100, 100 * ALIS_SCALE) },
	{ SETTING(learner, interval_s), RANGE(1, DAY_S, 365 * DAY_S) },
	{ SETTING(learner, scan_kb), RANGE(64, 2048, 1 << 20) },
	{ SETTING(settings, context_percent), RANGE(0, 20, 100) },
	{ SETTING(settings, window_kb), RANGE(0, 8192, 1 << 18) },
	{ SETTING(settings, idle_s), RANGE(0, 10, DAY_S) },
	{ SETTING(settings, idle_iops), RANGE(0, 5, 1000) },
	{ SETTING(area, writes), WORDS(writes_words), .table_only = true },
	{ SETTING(settings, memory_mb), RANGE(MIN_MEMORY_MB, 48, 1024),
	  .table_only = true },
	{ SETTING(area, paged_percent), RANGE(0, ALIS_PAGED_PERCENT, 100),
	  .table_only = true },
	{ SETTING(rot, replicas), RANGE(0, 0, ROT_MAX_ARCS),
	  .table_only = true },
	{ SETTING(area, eager_mb), RANGE(0, 0, ALIS_LOG_MAX_MB),
	  .table_only = true },
	{ SETTING(rot, eager_idle_ms), RANGE(1, 1000, 60000) },
	{ SETTING(area, eager_salvage), RANGE(0, 0, 1), .table_only = true },
	{}
};

static u32 memory_mb(const struct alis *alis)
{
	u64 area_mb = sl_block_at(alis->policy.setup->area_sectors) /
		      SL_BLOCKS_PER_MB;

	return clamp_t(u64, area_mb / AREA_MB_PER_MEMORY_MB, MIN_MEMORY_MB,
		       alis->settings.memory_mb);
}

static void serve_held_writes(struct alis *alis)
{
	alis_area_work(&alis->area);
	rot_work(&alis->rot);
}

static void alis_serve(struct alis_yield *yield)
{
	struct alis *alis = container_of(yield, struct alis, yield);
	const struct alis_holds *holds = &alis->area.holds;

	/* The caller is itself the work that the writes were quiesced for. */
	if (holds->quiescing && !alis->area.checkpointed)
		return;
	if (alis_holds_any(holds))
		serve_held_writes(alis);
}

/* Everything is taken now, so that no later work depends on reclaim. */
static int allocate_tables(struct alis *alis)
{
	u32 bytes = (memory_mb(alis) - FIXED_MB) << 20;
	/* The area has a flag for each zone. */
	u64 zones = sl_block_at(alis->policy.setup->area_sectors) /
		    ALIS_ZONE_SLOTS;
	u32 nr_vertices = (bytes - (u32)min_t(u64, zones, bytes / 2)) /
			  BYTES_PER_VERTEX;

	alis->yield.serve = alis_serve;
	alis->area.policy = &alis->policy;
	alis->area.yield = &alis->yield;
	alis->rot.area = &alis->area;
	alis->rot.heat = &alis->learner.heat;
	if (alis_area_init(&alis->area, nr_vertices * COPIES_PER_VERTEX) ||
	    alis_learner_init(&alis->learner, &alis->area, nr_vertices,
			      nr_vertices * UNITS_PER_VERTEX))
		return -ENOMEM;
	return alis_planner_init(&alis->planner, &alis->learner);
}

static void alis_destroy(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	alis_planner_destroy(&alis->planner);
	alis_learner_destroy(&alis->learner);
	alis_area_destroy(&alis->area);
}

static int alis_create(struct sl_policy *policy, const char **reason)
{
	struct alis *alis = to_alis(policy);
	struct alis_geometry geometry = {};
	const char *refusal;

	if (allocate_tables(alis)) {
		alis_destroy(policy);
		*reason = "Cannot allocate the tables of alis";
		return -ENOMEM;
	}
	refusal = alis_area_validate(&alis->area, &geometry);
	if (!refusal && geometry.nr_slots)
		refusal = rot_validate(&alis->rot, &geometry);
	if (refusal) {
		alis_destroy(policy);
		*reason = refusal;
		return -EINVAL;
	}
	sl_lock(policy);
	alis_prefetch_init(alis);
	sl_unlock(policy);
	return 0;
}

static int alis_resume(struct sl_policy *policy, bool missed_writes)
{
	struct alis *alis = to_alis(policy);
	struct alis_area *area = &alis->area;
	int error;

	alis->redirect.nr_errors = 0;
	area->missed_writes |= missed_writes;
	error = alis_area_open(area, rot_log_slots(&alis->rot));
	/* Without in_sync the area could not be opened, and has been given up. */
	if (!error && area->in_sync)
		error = rot_resume(&alis->rot);
	if (error) {
		alis_log_destroy(area);
		rot_suspend(&alis->rot);
		return error;
	}

	sl_lock(policy);
	policy->owns_data = alis_runheat(area) || area->dirty.nr_copies ||
			    (area->log &&
			     (area->log->placer || area->log->map.nr_mapped));
	policy->keeps_copies = area->directory.nr_copies;
	alis_prefetch_forget(alis);
	sl_unlock(policy);
	alis_learner_resume(&alis->learner);
	alis_pass_resume(alis);
	return 0;
}

static void alis_suspend(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	alis_learn(&alis->learner);
	alis_pass_suspend(alis);
	alis_area_close(&alis->area);
	rot_suspend(&alis->rot);
}

static int alis_prepare_passthrough(struct sl_policy *policy)
{
	return alis_area_prepare_passthrough(&to_alis(policy)->area);
}

static void alis_work(struct sl_policy *policy)
{
	struct alis *alis = to_alis(policy);

	serve_held_writes(alis);
	if (!alis->area.holds.quiescing || alis->area.checkpointed)
		alis_learn(&alis->learner);
	alis_pass_work(alis);
}

static void alis_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct alis *alis = to_alis(policy);
	bool copied = alis_prefetch_read(alis, request);

	alis_learner_note(&alis->learner, request, copied, now_ns);
}

static void alis_invalidate_op(struct sl_policy *policy,
			       struct sl_request *request, bool completed,
			       u64 now_ns)
{
	struct alis_range range = alis_blocks(request->sector,
					      request->sectors);
	struct alis *alis = to_alis(policy);

	alis_area_write(&alis->area, request, completed);
	if (!completed)
		alis_learner_note(&alis->learner, request,
				  alis_directory_find(&alis->area.dirty,
						      range.first, range.end),
				  now_ns);
}

static u32 alis_confirm(struct sl_policy *policy, sl_blocknr_t first,
			sector_t copy_sector)
{
	return alis_count_valid(&to_alis(policy)->area, first, copy_sector);
}

static bool alis_reset(struct sl_policy *policy)
{
	alis_prefetch_forget(to_alis(policy));
	return false;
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
	if (alis->area.lost) {
		*reason = "The area has failed";
		return -EIO;
	}
	alis_pass_request(alis, job);
	return 0;
}

static void alis_status(struct sl_policy *policy, struct sl_text *text)
{
	struct alis *alis = to_alis(policy);
	const struct alis_directory *directory = &alis->area.directory;

	sl_text_add(text, " alis_state=%s alis_progress=%u alis_passes=%llu",
		    alis_pass_state(alis), alis_pass_percent(alis),
		    READ_ONCE(alis->pass.nr_passes));
	sl_text_add(text, " alis_trusted=%d alis_area_blocks=%u",
		    alis->area.trusted,
		    alis_region(&alis->area, ALIS_COPIES)->nr_slots);
	sl_text_add(text,
		    " alis_runs=%u alis_run_blocks=%u alis_heat_blocks=%u",
		    directory->nr_runs, directory->nr_blocks[ALIS_RUN],
		    directory->nr_blocks[ALIS_HEAT]);
	sl_text_add(text, " alis_valid_blocks=%u alis_copied_blocks=%llu",
		    directory->valid_blocks,
		    READ_ONCE(alis->area.copied_blocks));
	sl_text_add(text, " alis_owners=%u alis_redirected=%llu",
		    alis->area.dirty.nr_copies, alis->redirect.nr_reads);
	sl_text_add(text, " alis_run_entries=%llu alis_zone_reads=%llu",
		    alis->prefetch.nr_run_entries,
		    alis->prefetch.nr_zone_reads);
	sl_text_add(text, " alis_log_dropped=%llu alis_memory_mb=%u",
		    alis->learner.dropped, memory_mb(alis));
	rot_status(&alis->rot, text);
}

static const struct sl_prefetcher_ops alis_prefetcher = {
	.read = alis_read,
	.review = alis_prefetch_review,
	.next = alis_prefetch_next,
	.taken = alis_prefetch_taken,
	.reset = alis_reset,
};

static const struct sl_remapper_ops alis_remapper = {
	.invalidate = alis_invalidate_op,
	.route = alis_route,
	.confirm = alis_confirm,
	.completed = alis_route_completed,
};

static const struct sl_policy_type alis_policy_type = {
	.name = "alis",
	.order = 20,
	.size = sizeof(struct alis),
	.tunables = tunables,
	.owner = THIS_MODULE,
	.create = alis_create,
	.destroy = alis_destroy,
	.resume = alis_resume,
	.suspend = alis_suspend,
	.prepare_passthrough = alis_prepare_passthrough,
	.work = alis_work,
	.prefetcher = &alis_prefetcher,
	.remapper = &alis_remapper,
	.message = alis_message,
	.status = alis_status,
};
module_sl_policy(alis_policy_type);

MODULE_DESCRIPTION("Seekless policy that lays a disk out in reading order");
MODULE_ALIAS("dm-seekless-alis");
MODULE_LICENSE("GPL");
