// SPDX-License-Identifier: GPL-2.0
/*
 * The copies on the disk count for nothing unless the newest commit is clean,
 * and it is clean only while nothing is being written.  That is why a write
 * needs no metadata, and why slots can be reused without unmapping them first.
 */
#include "../alis.h"

#define OTHER_ORIGIN \
	"Area was made for another origin; zero its first 4 KiB to give it up"
#define NEEDS_FORMAT "RunHeat needs a disk made by 'seekless format'"

static int read_super(struct alis *alis, enum alis_finding *finding)
{
	int error;

	alis_batch_add(&alis->batch, SL_READ, alis_slot_place(ALIS_HEADER_SLOT),
		       0, ALIS_FIXED_SLOTS);
	error = alis_batch_run_now(alis);
	if (!error)
		*finding = alis_decode_super(alis->batch.buffer,
					     alis->policy.setup->area_sectors,
					     &alis->super);
	return error;
}

static bool origin_hidden(const struct alis *alis)
{
	return alis->super.geometry.flags & ALIS_HIDDEN_ORIGIN;
}

static bool needs_only_copies(const struct alis *alis)
{
	return alis_runheat(alis) || alis->settings.paged.eager_mb;
}

static bool is_clean(const struct alis *alis)
{
	return le32_to_cpu(alis->super.commit.flags) & ALIS_CLEAN;
}

const char *alis_store_objection(struct alis *alis)
{
	struct alis_geometry planned;
	enum alis_finding finding;

	if (sl_block_at(alis->policy.setup->area_sectors) < ALIS_MIN_SLOTS)
		return "Area is smaller than 1 MiB";
	/* A failing area must not keep anyone from the origin. */
	if (read_super(alis, &finding))
		return needs_only_copies(alis) ? "Area cannot be read" : NULL;
	if (finding == ALIS_BLANK) {
		alis_geometry_init(&planned, alis->policy.setup->area_sectors,
				   0, alis->settings.paged_percent);
		return alis_runheat(alis) ? NEEDS_FORMAT :
					    paged_objection(alis, &planned);
	}
	if (finding != ALIS_SOUND)
		return alis_finding_text(finding);
	if (alis_match_origin(alis) == ALIS_ORIGIN_OTHER)
		return OTHER_ORIGIN;
	if (alis_runheat(alis) && !origin_hidden(alis))
		return NEEDS_FORMAT;
	return paged_objection(alis, &alis->super.geometry);
}

static int write_durably(struct alis *alis, u32 slot)
{
	alis_batch_add(&alis->batch, SL_WRITE, alis_slot_place(slot), 0, 1)
		->fua = true;
	return alis_batch_run_now(alis);
}

int alis_commit(struct alis *alis)
{
	struct alis_disk_commit *commit = &alis->super.commit;
	u64 sequence = le64_to_cpu(commit->sequence);
	int error;

	commit->sequence = cpu_to_le64(sequence + 1);
	alis_encode_commit(commit, alis->batch.buffer);
	error = write_durably(alis, alis_commit_slot(commit));
	/* The next try must spare the commit that is still sound. */
	if (error)
		commit->sequence = cpu_to_le64(sequence);
	return error;
}

static int erase_paged(struct alis *alis)
{
	const struct alis_region *paged =
		&alis->super.geometry.regions[ALIS_PAGED];

	if (!paged->nr_slots)
		return 0;
	memset(alis->batch.buffer, 0, ALIS_BATCH_BYTES);
	alis_batch_add(&alis->batch, SL_WRITE, alis_slot_place(paged->first), 0,
		       alis_erased_slots(paged))
		->fua = true;
	return alis_batch_run_now(alis);
}

/* The header comes last, so that an interrupted format leaves a blank area. */
static int format(struct alis *alis)
{
	struct alis_super *super = &alis->super;
	int error;

	memset(super, 0, sizeof(*super));
	alis_geometry_init(&super->geometry, alis->policy.setup->area_sectors,
			   0, alis->settings.paged_percent);
	alis_directory_clear(&alis->directory);
	alis_name_origin(alis);
	alis_sample_origin(alis);
	error = erase_paged(alis) ?: alis_commit(alis) ?: alis_commit(alis);
	if (error)
		return error;
	alis_encode_header(&super->geometry, alis->batch.buffer);
	return write_durably(alis, ALIS_HEADER_SLOT);
}

int alis_store_save(struct alis *alis)
{
	u64 age_s = div_u64(alis->monitor.interval_age_ns +
				    sl_now_ns(&alis->policy) -
				    alis->monitor.clock_ns,
			    NSEC_PER_SEC);

	alis->super.commit.interval_age_s =
		cpu_to_le32(min_t(u64, age_s, U32_MAX));
	return alis_save_snapshot(alis) ?: alis_commit(alis);
}

int alis_store_seal(struct alis *alis)
{
	/* A copy must not outlive a write that home loses with its cache. */
	if (!alis->owners.nr_owners && !alis_flush(alis, SL_ORIGIN) &&
	    !alis_sample_origin(alis))
		alis->super.commit.flags = cpu_to_le32(ALIS_CLEAN);
	return alis_store_save(alis);
}

int alis_store_unseal(struct alis *alis)
{
	alis->super.commit.flags = 0;
	alis->unseal_owed = alis_commit(alis);
	return alis->unseal_owed ? -EIO : 0;
}

static int give_up(struct alis *alis, const char *reason)
{
	unsigned long flags = sl_lock(&alis->policy);

	alis_lose_area(alis, reason);
	sl_unlock(&alis->policy, flags);
	return 0;
}

/* Without the area, blocks that it owns would read as they once were. */
static int cannot_open(struct alis *alis, const char *reason, bool owns_blocks)
{
	alis->in_step = false;
	alis_directory_clear(&alis->directory);
	if (!owns_blocks)
		return give_up(alis, reason);
	sl_log(&alis->policy, SL_LOG_ERROR,
	       "%s, and may hold the only copy of some data", reason);
	return -EIO;
}

static int release_all(struct alis *alis)
{
	int error = 0;

	while (!error && alis->owners.nr_owners)
		error = alis_release_batch(alis);
	if (error)
		sl_log(&alis->policy, SL_LOG_ERROR,
		       "error %d bringing data home; the origin is incomplete without its area",
		       error);
	return error;
}

static void load(struct alis *alis)
{
	struct alis_disk_commit *commit = &alis->super.commit;
	u32 i;

	if (!alis->in_step && alis_load_snapshot(alis)) {
		sl_log(&alis->policy, SL_LOG_WARNING,
		       "the area's snapshot is damaged; learning anew");
		memset(commit->nr_records, 0, sizeof(commit->nr_records));
		commit->snapshot_crc = 0;
	}
	alis->in_step = true;
	alis->monitor.interval_age_ns =
		(u64)le32_to_cpu(commit->interval_age_s) * NSEC_PER_SEC;
	alis->monitor.clock_ns = sl_now_ns(&alis->policy);

	for (i = 0; i < alis->directory.nr_copies; i++) {
		struct alis_copy *copy = &alis->directory.copies[i];

		copy->owned = 0;
		if (!alis->trusted)
			alis_set_valid(&alis->directory, copy, 0);
	}
}

static int open_sound(struct alis *alis)
{
	const struct sl_setup *setup = alis->policy.setup;
	enum alis_origin_match match = alis_match_origin(alis);

	if (match == ALIS_ORIGIN_OTHER)
		return cannot_open(alis, "Area was made for another origin",
				   alis->super.commit.nr_owners);
	if (alis_load_owners(alis))
		return cannot_open(alis, "Area's table of owners is damaged",
				   true);
	if (alis->super.commit_lost)
		sl_log(&alis->policy, SL_LOG_WARNING,
		       "one of the area's commits is damaged");

	alis->trusted = setup->trust_copies && is_clean(alis) &&
			!alis->super.commit_lost && !alis->unseal_owed &&
			match == ALIS_ORIGIN_UNCHANGED;
	load(alis);
	if (setup->read_only)
		return 0;
	alis_name_origin(alis);
	if (alis_store_unseal(alis) || release_all(alis))
		return give_up(alis, "Area cannot be written");
	return 0;
}

int alis_store_open(struct alis *alis)
{
	bool owns_blocks = needs_only_copies(alis) || alis->owners.nr_owners;
	struct alis_disk_commit last = alis->super.commit;
	enum alis_finding finding;

	alis->trusted = false;
	if (read_super(alis, &finding)) {
		alis->unseal_owed = true;
		return cannot_open(alis, "Area cannot be read", owns_blocks);
	}
	if (finding == ALIS_SOUND) {
		alis->in_step &= last.sequence == alis->super.commit.sequence &&
				 last.snapshot_crc ==
					 alis->super.commit.snapshot_crc;
		return open_sound(alis);
	}
	if (finding != ALIS_BLANK || owns_blocks ||
	    alis->policy.setup->read_only)
		return cannot_open(alis, alis_finding_text(finding),
				   owns_blocks);
	if (format(alis))
		return cannot_open(alis, "Area cannot be written", false);
	alis->in_step = false;
	load(alis);
	return 0;
}

/* The area failed while it said "clean".  It may be back by now. */
static void unseal_late(struct alis *alis)
{
	enum alis_finding finding;

	if (!read_super(alis, &finding) &&
	    (finding != ALIS_SOUND || !is_clean(alis) ||
	     !alis_store_unseal(alis)))
		return;
	sl_log(&alis->policy, SL_LOG_ERROR,
	       "the area may have missed writes; attach it once without trust_copies");
}

void alis_store_close(struct alis *alis)
{
	if (alis->policy.setup->read_only)
		return;
	if (release_all(alis) || alis->lost) {
		alis->in_step = false;
		if (alis->unseal_owed)
			unseal_late(alis);
	} else if (!is_clean(alis) && alis_store_seal(alis)) {
		alis->in_step = false;
		give_up(alis, "Area cannot be written");
	}
}
