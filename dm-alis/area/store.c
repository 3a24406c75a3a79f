// SPDX-License-Identifier: GPL-2.0
/* The area's metadata from resume to suspend; area.h has the states. */
#include "log.h"
#include "snapshot.h"

#define OTHER_ORIGIN \
	"Area was made for another origin; zero its first 4 KiB to give it up"
#define NEEDS_FORMAT "RunHeat needs a disk made by 'seekless format'"
#define UNWRITABLE "Area cannot be written"

static int read_super(struct alis_area *area, enum alis_validity *validity)
{
	int error = alis_read_slots(&area->batch, ALIS_HEADER_SLOT,
				    ALIS_FIXED_SLOTS);

	if (!error)
		*validity = alis_decode_super(area->batch.buffer,
					      area->policy->setup->area_sectors,
					      &area->super);
	return error;
}

static bool takes_writes(const struct alis_area *area)
{
	return alis_runheat(area) || area->eager_mb;
}

static bool is_clean(const struct alis_area *area)
{
	return le32_to_cpu(area->super.commit.flags) & ALIS_CLEAN;
}

const char *alis_area_validate(struct alis_area *area,
			       struct alis_geometry *geometry)
{
	sector_t sectors = area->policy->setup->area_sectors;
	enum alis_validity validity;

	if (sl_block_at(sectors) < ALIS_MIN_SLOTS)
		return "Area is smaller than 1 MiB";
	/* A failing area must not keep anyone from the origin. */
	if (read_super(area, &validity))
		return takes_writes(area) ? "Area cannot be read" : NULL;
	if (validity != ALIS_VALID && validity != ALIS_BLANK)
		return alis_validity_text(validity);
	if (validity == ALIS_VALID &&
	    alis_match_origin(area) == ALIS_ORIGIN_OTHER)
		return OTHER_ORIGIN;
	if (validity == ALIS_VALID)
		*geometry = area->super.geometry;
	else
		alis_geometry_init(geometry, sectors, 0, area->paged_percent);
	if (alis_runheat(area) && !(geometry->flags & ALIS_HIDDEN_ORIGIN))
		return NEEDS_FORMAT;
	return NULL;
}

int alis_commit(struct alis_area *area)
{
	struct alis_disk_commit *commit = &area->super.commit;
	u64 sequence = le64_to_cpu(commit->sequence);
	int error;

	commit->sequence = cpu_to_le64(sequence + 1);
	alis_encode_commit(commit, area->batch.buffer);
	error = alis_write_slots(&area->batch, alis_commit_slot(commit), 1);
	/* The next try must not overwrite the commit that is still valid. */
	if (error)
		commit->sequence = cpu_to_le64(sequence);
	return error;
}

/* The header comes last, so that an interrupted format leaves a blank area. */
static int format(struct alis_area *area)
{
	const struct alis_region *paged = alis_region(area, ALIS_PAGED);
	struct alis_super *super = &area->super;
	int error = 0;

	memset(super, 0, sizeof(*super));
	alis_geometry_init(&super->geometry, area->policy->setup->area_sectors,
			   0, area->paged_percent);
	alis_commit_init(&super->commit, &super->geometry);
	alis_directory_clear(&area->directory);
	alis_name_origin(area);
	alis_sample_origin(area);
	memset(area->batch.buffer, 0, ALIS_BATCH_BYTES);
	if (paged->nr_slots)
		error = alis_write_slots(&area->batch, paged->first,
					 alis_erased_slots(paged));
	error = error ?: alis_commit(area) ?: alis_commit(area);
	if (error)
		return error;
	alis_encode_header(&super->geometry, area->batch.buffer);
	return alis_write_slots(&area->batch, ALIS_HEADER_SLOT, 1);
}

int alis_area_save(struct alis_area *area)
{
	return alis_save_snapshot(area) ?: alis_commit(area);
}

static int mark_clean(struct alis_area *area)
{
	/* A copy must not outlive a write that home loses with its cache. */
	if (!alis_flush(&area->batch, SL_ORIGIN) && !alis_sample_origin(area))
		area->super.commit.flags = cpu_to_le32(ALIS_CLEAN);
	return alis_area_save(area);
}

/* Must precede any write, to the origin or to a copy. */
static int mark_in_use(struct alis_area *area)
{
	area->super.commit.flags = 0;
	area->missed_writes = alis_commit(area);
	return area->missed_writes ? -EIO : 0;
}

int alis_checkpoint(struct alis_area *area)
{
	int error = alis_log_drain(area->log) ?: mark_clean(area);

	area->checkpointed = true;
	/* Writes that were held meanwhile have had their call of the worker. */
	alis_wake_worker(area, 0);
	return error;
}

int alis_resume_writes(struct alis_area *area)
{
	int error = area->checkpointed ? mark_in_use(area) : 0;

	if (error)
		alis_lose_area(area, UNWRITABLE);
	area->checkpointed = false;
	alis_log_unpause(area->log);
	alis_unquiesce(&area->holds);
	return error;
}

/* Without the area, blocks that only it holds would read as they once were. */
static int cannot_open(struct alis_area *area, const char *reason,
		       bool owns_data)
{
	area->in_sync = false;
	alis_directory_clear(&area->directory);
	if (owns_data) {
		sl_log(area->policy, SL_LOG_ERROR,
		       "%s, and may hold the only copy of some data", reason);
		return -EIO;
	}
	alis_lose_area(area, reason);
	return 0;
}

static int clean_all_dirty(struct alis_area *area)
{
	int error = 0;

	while (!error && area->dirty.nr_copies)
		error = alis_clean_dirty(area);
	if (error)
		sl_log(area->policy, SL_LOG_ERROR,
		       "error %d bringing data home; the origin is incomplete without its area",
		       error);
	return error;
}

/* No request comes before resume has ended, so this needs no lock. */
static void load(struct alis_area *area)
{
	struct alis_disk_commit *commit = &area->super.commit;
	struct alis_directory *directory = &area->directory;
	u32 i;

	if (!area->in_sync && alis_load_snapshot(area)) {
		sl_log(area->policy, SL_LOG_WARNING,
		       "the area's snapshot is damaged; learning anew");
		memset(commit->nr_records, 0, sizeof(commit->nr_records));
		commit->snapshot_crc = 0;
	}
	area->in_sync = true;
	for (i = 0; i < directory->nr_copies; i++) {
		directory->copies[i].dirty = 0;
		if (!area->trusted)
			directory->copies[i].valid = 0;
	}
	if (!area->trusted)
		directory->valid_blocks = 0;
	alis_mark_all_stale(area);
}

static int open_valid(struct alis_area *area)
{
	const struct sl_setup *setup = area->policy->setup;
	enum alis_origin_match match = alis_match_origin(area);

	if (match == ALIS_ORIGIN_OTHER)
		return cannot_open(area, "Area was made for another origin",
				   area->super.commit.nr_owners);
	if (alis_load_dirty(area))
		return cannot_open(area, "Area's table of owners is damaged",
				   true);
	if (area->super.commit_lost)
		sl_log(area->policy, SL_LOG_WARNING,
		       "one of the area's commits is damaged");

	area->trusted = setup->trust_copies && is_clean(area) &&
			!area->super.commit_lost && !area->missed_writes &&
			match == ALIS_ORIGIN_UNCHANGED;
	load(area);
	if (setup->read_only)
		return 0;
	alis_name_origin(area);
	if (mark_in_use(area) || clean_all_dirty(area))
		alis_lose_area(area, UNWRITABLE);
	return 0;
}

static int open_metadata(struct alis_area *area)
{
	bool owns_data = takes_writes(area) || area->dirty.nr_copies;
	const struct alis_disk_commit *commit = &area->super.commit;
	__le64 sequence = commit->sequence;
	__le32 crc = commit->snapshot_crc;
	enum alis_validity validity;

	if (read_super(area, &validity)) {
		area->missed_writes = true;
		return cannot_open(area, "Area cannot be read", owns_data);
	}
	if (validity == ALIS_VALID) {
		/* Another table may have used the area since the suspend. */
		area->in_sync &= sequence == commit->sequence &&
				 crc == commit->snapshot_crc &&
				 !area->missed_writes;
		return open_valid(area);
	}
	if (validity != ALIS_BLANK || owns_data ||
	    area->policy->setup->read_only)
		return cannot_open(area, alis_validity_text(validity),
				   owns_data);
	if (format(area))
		return cannot_open(area, UNWRITABLE, false);
	area->in_sync = false;
	area->missed_writes = false;
	load(area);
	return 0;
}

/* A log is recovered whether or not this table asks for one. */
int alis_area_open(struct alis_area *area, u32 log_slots)
{
	int error;

	area->lost = false;
	area->trusted = false;
	error = open_metadata(area);
	if (!error && area->in_sync && alis_may_have_log(&area->super.geometry))
		error = alis_log_recover(area, log_slots);
	return error;
}

/* For an area that may have failed or been closed since it was last read. */
static int unmark_clean(struct alis_area *area)
{
	enum alis_validity validity;
	int error = read_super(area, &validity);

	if (error || validity != ALIS_VALID || !is_clean(area) ||
	    alis_match_origin(area) == ALIS_ORIGIN_OTHER)
		return error;
	return mark_in_use(area);
}

void alis_area_close(struct alis_area *area)
{
	struct sl_policy *policy = area->policy;
	bool logged = alis_log_close(area->log) ||
		      (area->log && area->log->map.nr_mapped);

	alis_log_destroy(area);
	alis_apply_deferred(area);
	area->checkpointed = false;
	alis_unquiesce(&area->holds);
	if (!policy->setup->read_only && clean_all_dirty(area))
		alis_lose_area(area, UNWRITABLE);
	policy->owns_data = logged || area->dirty.nr_copies;
	if (policy->setup->read_only)
		return;
	if (!area->lost && !is_clean(area) && mark_clean(area))
		alis_lose_area(area, UNWRITABLE);
	area->in_sync &= !area->lost;
	if (area->lost && area->missed_writes && unmark_clean(area))
		sl_log(policy, SL_LOG_ERROR,
		       "the area may have missed writes; attach it once without trust_copies");
}

/* The next table may have trust_copies even if this one does not. */
int alis_area_prepare_passthrough(struct alis_area *area)
{
	const struct sl_policy *policy = area->policy;

	if (policy->owns_data)
		return -EIO;
	if (policy->setup->read_only ||
	    !(is_clean(area) || area->missed_writes))
		return 0;
	return unmark_clean(area) && policy->setup->trust_copies ? -EIO : 0;
}
