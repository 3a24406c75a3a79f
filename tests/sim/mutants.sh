# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# The guards of coherence and commit order, for tests/sim/mutate.

# The cache

trials=('soak seeds=20')
mutant invalidate-completed core/route.c \
	'sl_route_invalidate(engine, request, true, now_ns);' ';'
mutant mark-stale core/cache/cache.c 'block->stale = true;'
mutant refuse-stale core/cache/pin.c 'if (block->stale)' 'if (false)'
mutant failed-fetch core/sched/command.c 'end_block(engine, block, io->error)' \
	'end_block(engine, block, false)'

# Writes bypass the engine only until there are copies, so these runs are short.

trials=('soak mode=1 seeds=200 requests=800')
mutant invalidate-bypassed core/complete.c \
	'!sl_bypass_must_invalidate(engine, request)' true

# Kept writes

trials=('soak mode=1 seeds=40 requests=4000')
mutant cancel-overlapping core/route.c 'sl_keep_cancel_overlapping(engine, request);'
mutant keep-failed core/cache/keep.c ' && !request->error'
mutant invalidate-ends core/route.c 'sl_cache_invalidate_ends(engine, request);'
mutant mark-absent core/cache/keep.c 'block->absent = ~sectors;'
mutant refuse-absent core/cache/pin.c 'if (!block->absent ||' 'if (true ||'
mutant write-the-copy tools/sim/request.c 'bio->copy ?: client->data' 'client->data'

trials=(core-keep)
mutant keep-beside-bypass core/cache/keep.c $'int change)\n{' $'int change)\n{ return;'
mutant failed-flush core/complete.c 'else if (lost_writes(request))' 'else if (false)'

# Copies

trials=('soak seeds=20')
mutant invalidate-copy dm-alis/area/valid.c \
	'alis_set_valid(area, directory, copy, copy->valid & ~stale);'
mutant cancel-copying dm-alis/area/valid.c 'copy->filling &= ~stale;'
mutant verify-copies dm-alis/area/copy.c 'cancel_differing(area, &fill);' ';'

# Commit order

trials=('sweep mode=1 seeds=4' 'soak seeds=20')
mutant record-use dm-alis/area/store.c 'area->super.commit.flags = 0;'
mutant flush-before-commit dm-alis/area/snapshot.c \
	'alis_flush(&area->batch, SL_AREA)' 0
mutant flush-before-clean dm-alis/area/store.c \
	'!alis_flush(&area->batch, SL_ORIGIN)' true
mutant durable-commit dm-alis/area/batch.c 'write->fua = true;'

# Dirty extents

trials=('sweep mode=2' 'soak seeds=20')
mutant flush-area-too core/route.c 'return !sl_area_owns_data(engine);' \
	'return true;'
mutant flush-before-dirty dm-alis/area/dirty.c \
	'alis_flush(&area->batch, SL_AREA)' 0
mutant flush-written-back dm-alis/area/dirty.c \
	'alis_flush(&area->batch, SL_ORIGIN)' 0
mutant hold-writes dm-alis/area/area.c 'if (area->holds.quiescing)' 'if (false)'

# Replicas and eager writes

trials=('sweep mode=4' 'soak seeds=20')
mutant invalidate-replica dm-alis/area/valid.c \
	'!invalidate_in(area, &area->replicas, range)' false
mutant durable-record dm-alis/area/log.c '.fua = true,'
mutant hold-logged-home dm-alis/area/log.c $'if (overlaps)\n' $'if (false)\n'
mutant flush-before-retiring dm-alis/area/log-writeback.c \
	'error = alis_flush(&log->area->batch, SL_ORIGIN);' 'error = 0;'

# Long discards

trials=(alis-erase)
mutant hide-deferred dm-alis/area/valid.c '(~hidden | copy->dirty)' '~0U'
mutant apply-deferred dm-alis/area/valid.c \
	'apply(area, &area->directory, area->deferred[0]);'

# Erasing

trials=(alis-erase 'sweep stride=8' 'soak seeds=20')
mutant hold-secure-erase dm-alis/area/area.c \
	'request->secure && !request->deferred' false
mutant flag-invalidated dm-alis/area/valid.c 'if (copy->valid & ~valid)' \
	'if (false)'
mutant flag-dropped dm-alis/area/valid.c 'alis_mark_stale(area, old, copy);' ';'
mutant flag-at-resume dm-alis/area/store.c 'alis_mark_all_stale(area);'
mutant commit-written-end dm-alis/area/erase.c \
	'error = alis_commit(area) ?: alis_commit(area);' 'error = 0;'
mutant erase-barrier dm-alis/area/erase.c 'sl_area_barrier(area->policy);'
mutant spare-live-records dm-alis/area/erase.c 'alis_log_pause(log)' 0
mutant flush-erased dm-alis/area/erase.c \
	'error = error ?: alis_flush(&area->batch, SL_AREA);'
mutant erase-dirty-home dm-alis/area/erase.c \
	'alis_directory_find(&area->dirty, range.first, range.end)' false
mutant no-pass-while-erasing dm-alis/pass.c 'erasing && !error' false

trials=(paged-eager)
mutant flag-records dm-alis/area/log.c \
	'alis_mark_slots_stale(log->area, log->first_slot + block, nr_blocks);'

# The prefetcher offers only valid blocks, so the soak never needs this check.

trials=(alis-trust)
mutant confirm-copy dm-alis/area/valid.c \
	'valid = alis_valid(area, copy) >>' 'valid = alis_copy_all(copy) >>'

# Pass-through

trials=(alis-trust)
mutant unmark-clean dm-alis/area/store.c \
	'!(is_clean(area) || area->missed_writes)' true
