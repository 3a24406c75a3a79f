# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# The guards of coherence and commit order, for tests/sim/mutate.

# The cache

trials=('soak seeds=20')
mutant invalidate-passed core/request.c \
	'sl_request_invalidate(engine, request, true, now_ns);' ';'
mutant invalidate-routed core/route.c \
	'sl_request_invalidate(engine, request, true, now_ns);' ';'
mutant invalidate-bypassed core/bypass.c \
	'sl_request_invalidate(engine, request, true, sl_engine_now_ns(engine));'
mutant mark-stale core/cache.c 'block->stale = true;'
mutant refuse-stale core/pin.c 'if (block->stale)' 'if (false)'
mutant failed-fetch core/slice.c 'conclude(engine, block, error)' \
	'conclude(engine, block, false)'

# Copies

mutant invalidate-copy dm-alis/area/directory.c \
	'alis_set_valid(directory, copy, copy->valid & ~stale);'
mutant cancel-copying dm-alis/area/directory.c 'copy->filling &= ~stale;'
mutant verify-copies dm-alis/area/copy.c 'cancel_differing(alis);' ';'

# Commit order

trials=('sweep mode=1 seeds=4' 'soak seeds=20')
mutant record-use dm-alis/area/store.c 'alis->super.commit.flags = 0;'
mutant flush-before-commit dm-alis/area/snapshot.c 'alis_flush(alis, SL_AREA)' 0
mutant flush-before-clean dm-alis/area/store.c '!alis_flush(alis, SL_ORIGIN)' true
mutant durable-commit dm-alis/area/store.c \
	$'alis_slot_place(slot), 0, 1)\n\t\t->fua = true;' \
	'alis_slot_place(slot), 0, 1);'

# RunHeat

trials=('sweep mode=2' 'soak seeds=20')
mutant flush-area-too core/route.c 'return !sl_area_owns_data(engine);' \
	'return true;'
mutant flush-before-owning dm-alis/area/runheat.c 'alis_flush(alis, SL_AREA)' 0
mutant flush-before-release dm-alis/area/runheat.c 'alis_flush(alis, SL_ORIGIN)' 0
mutant hold-writes dm-alis/area/quiesce.c 'if (!gate->closed ||' 'if (true ||'

# Replicas and eager writes

trials=('sweep mode=4' 'soak seeds=20')
mutant invalidate-replica dm-alis/rotational/rotational.c \
	$'if (alis->paged.replicas)\n\t\tpaged_replicas_invalidate' \
	'if (false) paged_replicas_invalidate'
mutant durable-record dm-alis/area/log.c '.fua = true,'
mutant block-logged-home dm-alis/area/log.c 'else if (overlaps)' \
	'else if (false)'
mutant flush-before-retiring dm-alis/area/log-cleaner.c \
	'error = flush_home(alis);' 'error = 0;'
