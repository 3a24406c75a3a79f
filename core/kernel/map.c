// SPDX-License-Identifier: GPL-2.0
/*
 * A bio from above: through the gate, and then to the engine or the origin.
 *
 * The gate lets the engine stop and start while the device is live.  Each bio
 * inside holds a reference; closing kills the count and waits for it to drain.
 * Bios that arrive meanwhile are held, as dm holds them for a suspended device.
 */
#include <linux/ioprio.h>

#include "target.h"

static struct seekless_bio *data_of(struct bio *bio)
{
	return dm_per_bio_data(bio, sizeof(struct seekless_bio));
}

static void describe(struct dm_target *ti, struct bio *bio,
		     struct sl_request *request)
{
	request->fua = !!(bio->bi_opf & REQ_FUA);
	request->sync = op_is_sync(bio->bi_opf);
	request->secure = bio_op(bio) == REQ_OP_SECURE_ERASE;
	request->readahead = !!(bio->bi_opf & REQ_RAHEAD);
	request->nowait = !!(bio->bi_opf & REQ_NOWAIT);
	request->may_keep = seekless_may_keep(bio);
	request->meta = !!(bio->bi_opf & REQ_META);
	request->sector = dm_target_offset(ti, bio->bi_iter.bi_sector);
	request->sectors = bio_sectors(bio);
	if (bio_op(bio) == REQ_OP_READ) {
		request->op = SL_READ;
	} else if (!request->sectors) {
		/* dm sends a flush ahead of its data, as a bio of its own. */
		request->op = SL_FLUSH;
		request->sector = 0;
	} else {
		request->op = bio_op(bio) == REQ_OP_WRITE ? SL_WRITE : SL_ERASE;
	}
}

/* Each CPU shows the engine one request a tick, so that it sees a change. */
static bool bypasses(struct seekless *sl, const struct sl_request *request)
{
	unsigned long tick = jiffies;

	if (!sl_engine_may_bypass(sl->host.engine, request))
		return false;
	if (this_cpu_read(sl->cpus->sampled_jiffies) != tick) {
		this_cpu_write(sl->cpus->sampled_jiffies, tick);
		return false;
	}
	if (request->op == SL_READ)
		this_cpu_inc(sl->cpus->reads);
	else if (request->op == SL_WRITE)
		this_cpu_inc(sl->cpus->writes);
	return true;
}

static int remap_to_origin(struct seekless *sl, struct bio *bio,
			   enum seekless_path path)
{
	struct seekless_bio *data = data_of(bio);

	data->path = path;
	bio_set_dev(bio, sl->origin->bdev);
	bio->bi_iter.bi_sector = sl->offset_sectors + data->request.sector;
	return DM_MAPIO_REMAPPED;
}

static int complete_bio(struct bio *bio, blk_status_t status)
{
	bio->bi_status = status;
	bio_endio(bio);
	return DM_MAPIO_SUBMITTED;
}

/* For a bio that has passed the gate. */
static int map_admitted(struct seekless *sl, struct bio *bio)
{
	enum seekless_state state = READ_ONCE(sl->state);
	struct seekless_bio *data = data_of(bio);
	struct sl_request *request = &data->request;

	describe(sl->ti, bio, request);
	/* A request that the engine takes may end before this returns. */
	data->path = SEEKLESS_SERVED;
	if (state == SEEKLESS_PASSING)
		return remap_to_origin(sl, bio, SEEKLESS_UNSEEN);
	if (state != SEEKLESS_RUNNING)
		return complete_bio(bio, BLK_STS_IOERR);

	/* Only the origin keeps integrity metadata: no cache, and no area. */
	if (bio->bi_opf & REQ_INTEGRITY) {
		if (sl_engine_area_owns_data(sl->host.engine))
			return complete_bio(bio, BLK_STS_NOTSUPP);
		if (request->op == SL_READ)
			return remap_to_origin(sl, bio, SEEKLESS_UNSEEN);
	}
	if (bypasses(sl, request))
		return remap_to_origin(sl, bio, SEEKLESS_BYPASSED);

	request->issuer = seekless_issuer_of(&sl->issuers, bio);
	request->idle_class = IOPRIO_PRIO_CLASS(bio->bi_ioprio) ==
			      IOPRIO_CLASS_IDLE;
	switch (sl_engine_submit(sl->host.engine, request)) {
	case SL_HIT:
		return complete_bio(bio, BLK_STS_OK);
	case SL_PASS:
		return remap_to_origin(sl, bio, SEEKLESS_PASSED);
	case SL_PASS_COPY:
		remap_to_origin(sl, bio, SEEKLESS_PASSED);
		if (seekless_write_copy(bio, request))
			return DM_MAPIO_SUBMITTED;
		sl_engine_keep_nothing(sl->host.engine, request);
		return DM_MAPIO_REMAPPED;
	default:
		return DM_MAPIO_SUBMITTED;
	}
}

static int map_at_closed_gate(struct seekless *sl, struct bio *bio)
{
	struct seekless_gate *gate = &sl->gate;
	blk_status_t status = BLK_STS_OK;
	bool admitted;

	data_of(bio)->path = SEEKLESS_HELD;
	spin_lock(&gate->lock);
	admitted = percpu_ref_tryget_live(&gate->inside);
	if (admitted) {
		/* It has just opened. */
	} else if (bio->bi_opf & REQ_NOWAIT) {
		status = BLK_STS_AGAIN;
	} else if (bio->bi_opf & REQ_RAHEAD) {
		status = BLK_STS_IOERR;
	} else if (dm_noflush_suspending(sl->ti)) {
		status = BLK_STS_DM_REQUEUE;
	} else {
		bio->bi_opf &= ~REQ_POLLED;
		bio_list_add(&gate->held, bio);
	}
	spin_unlock(&gate->lock);

	if (admitted)
		return map_admitted(sl, bio);
	return status ? complete_bio(bio, status) : DM_MAPIO_SUBMITTED;
}

int seekless_map(struct dm_target *ti, struct bio *bio)
{
	struct seekless *sl = ti->private;

	if (likely(percpu_ref_tryget_live(&sl->gate.inside)))
		return map_admitted(sl, bio);
	return map_at_closed_gate(sl, bio);
}

int seekless_end_io(struct dm_target *ti, struct bio *bio, blk_status_t *status)
{
	struct seekless_bio *data = data_of(bio);
	struct seekless *sl = ti->private;
	enum seekless_path path = data->path;
	int error = blk_status_to_errno(*status);

	/* If the engine takes the bio now, it ends here a second time. */
	data->path = SEEKLESS_SERVED;
	if (path == SEEKLESS_PASSED) {
		sl_engine_passed(sl->host.engine, &data->request, error);
		return DM_ENDIO_INCOMPLETE;
	}
	if (path == SEEKLESS_BYPASSED &&
	    sl_engine_bypassed(sl->host.engine, &data->request, error))
		return DM_ENDIO_INCOMPLETE;
	if (path != SEEKLESS_HELD)
		percpu_ref_put(&sl->gate.inside);
	return DM_ENDIO_DONE;
}

static struct bio_list take_held(struct seekless_gate *gate)
{
	struct bio_list held;

	spin_lock(&gate->lock);
	held = gate->held;
	bio_list_init(&gate->held);
	spin_unlock(&gate->lock);
	return held;
}

void seekless_gate_close(struct seekless *sl)
{
	struct seekless_gate *gate = &sl->gate;

	lockdep_assert_held(&sl->mutex);
	if (!percpu_ref_is_dying(&gate->inside))
		percpu_ref_kill(&gate->inside);
	gate->ever_closed = true;
}

bool seekless_gate_drain(struct seekless *sl)
{
	struct seekless_gate *gate = &sl->gate;

	seekless_gate_close(sl);
	return wait_event_idle_timeout(gate->drained,
				       percpu_ref_is_zero(&gate->inside),
				       seekless_stall_jiffies());
}

void seekless_gate_open(struct seekless *sl)
{
	struct seekless_gate *gate = &sl->gate;
	struct bio_list held;
	struct bio *bio;

	lockdep_assert_held(&sl->mutex);
	if (!percpu_ref_is_dying(&gate->inside))
		return;
	percpu_ref_resurrect(&gate->inside);
	held = take_held(gate);
	while ((bio = bio_list_pop(&held)))
		if (seekless_map(sl->ti, bio) == DM_MAPIO_REMAPPED)
			submit_bio_noacct(bio);
}

void seekless_gate_requeue(struct seekless *sl)
{
	struct bio_list held = take_held(&sl->gate);
	struct bio *bio;

	while ((bio = bio_list_pop(&held)))
		complete_bio(bio, BLK_STS_DM_REQUEUE);
}

static void gate_drained(struct percpu_ref *inside)
{
	wake_up_all(
		&container_of(inside, struct seekless_gate, inside)->drained);
}

int seekless_gate_init(struct seekless_gate *gate)
{
	spin_lock_init(&gate->lock);
	bio_list_init(&gate->held);
	init_waitqueue_head(&gate->drained);
	return percpu_ref_init(&gate->inside, gate_drained,
			       PERCPU_REF_ALLOW_REINIT, GFP_KERNEL);
}

void seekless_gate_exit(struct seekless_gate *gate)
{
	/* Killing the count leaves an RCU callback that refers to it. */
	if (gate->ever_closed)
		rcu_barrier();
	percpu_ref_exit(&gate->inside);
}
