// SPDX-License-Identifier: GPL-2.0
#include <dm-tip/client.h>
#include <lib/trace/alloc.h>

#include "trial.h"

/* How far ahead the program knows its reads. */
#define HINTS_AHEAD 4096

/**
 * struct player - a replay under way
 * @start_ns: the simulator's time at the schedule's 0; pauses move it
 * @issued: requests, of which @stop_at are issued before the next pause
 * @scout: runs ahead of the replay, to hint; but not past @hint_until requests
 * @hints_ahead: reads that were hinted and not issued yet
 */
struct player {
	struct sim *sim;
	struct trial *trial;
	struct schedule *schedule;
	struct sim_timer timer;
	u64 start_ns;
	u64 issued;
	u64 stop_at;
	u64 hint_until;
	struct trace_cursor scout;
	struct dm_tip_client client;
	s64 hints_ahead;
	int error;
	struct sim_request requests[SCHEDULE_TICKETS];
};

u64 load_traced_waiting_ns(const struct load *load, bool late)
{
	const struct trace *trace = &load->trace;
	struct trace_request request;
	struct trace_cursor cursor;
	u64 waiting_ns = 0, until_ns = 0;

	trace_start(&cursor, trace);
	while (cursor.position < trace->requests &&
	       trace_next(&cursor, &request)) {
		u64 end_ns = request.time_ns + request.response_ns;

		if (request.response_ns == TRACE_NO_RESPONSE ||
		    end_ns <= until_ns ||
		    (late && cursor.position <= trace->requests / 2))
			continue;
		waiting_ns += end_ns - max(until_ns, request.time_ns);
		until_ns = end_ns;
	}
	trace_stop(&cursor);
	return waiting_ns;
}

static bool can_hint(const struct player *player)
{
	return player->scout.position < player->hint_until;
}

static void hint_batch(struct player *player)
{
	struct dm_tip_extent extents[DM_TIP_BATCH_EXTENTS];
	const struct sl_policy *tip = sim_policy(player->sim, "tip");
	struct trace_request request;
	u32 count = 0;

	while (count < ARRAY_SIZE(extents) && can_hint(player) &&
	       trace_next(&player->scout, &request))
		if (request.op == SL_READ)
			extents[count++] = (struct dm_tip_extent){
				.sector = request.sector,
				.sectors = request.sectors,
				.range = player->scout.position,
			};
	player->hints_ahead += count;
	/* As with libtip, a hint that is turned down just leaves a read unhinted. */
	if (count)
		dm_tip_client_hint(&player->client, tip->setup->device_number,
				   extents, count, 0);
}

static void request_done(struct sim *sim, struct sim_request *request);

static void submit(struct player *player, const struct trace_request *request,
		   u32 ticket)
{
	if (request->op == SL_ERASE) {
		schedule_skip(player->schedule, ticket);
		return;
	}
	while (can_hint(player) && player->hints_ahead < HINTS_AHEAD)
		hint_batch(player);
	player->hints_ahead -= request->op == SL_READ;
	player->requests[ticket] = (struct sim_request){
		.op = request->op,
		.sector = request->op == SL_FLUSH ? 0 : request->sector,
		.sectors = request->sectors,
		.fua = request->flags & TRACE_FUA,
		.sync = request->flags & TRACE_SYNC,
		.readahead = request->flags & TRACE_READAHEAD,
		.meta = request->flags & TRACE_META,
		.done = request_done,
		.context = player,
	};
	sim_submit(player->sim, &player->requests[ticket]);
}

static void issue_due(struct player *player)
{
	u64 now_ns = sim_now_ns(player->sim) - player->start_ns, due_ns;
	const struct trace_request *request;
	u32 ticket;

	while (player->issued < player->stop_at &&
	       (request = schedule_issue(player->schedule, now_ns, &ticket))) {
		player->issued++;
		submit(player, request, ticket);
	}
	due_ns = schedule_due_ns(player->schedule);
	if (due_ns == SL_NEVER || player->issued == player->stop_at)
		sim_timer_cancel(player->sim, &player->timer);
	else
		sim_timer_at(player->sim, &player->timer,
			     player->start_ns + due_ns);
}

static void request_done(struct sim *sim, struct sim_request *request)
{
	struct player *player = request->context;

	player->error = player->error ?: request->error;
	schedule_complete(player->schedule, request - player->requests,
			  sim_now_ns(sim) - player->start_ns);
	player->trial->issued = player->issued;
	issue_due(player);
}

static void timer_fired(struct sim *sim, struct sim_timer *timer)
{
	issue_due(container_of(timer, struct player, timer));
}

static u64 busy_ns(const struct sim *sim)
{
	struct disk_counters counters = sim_counters(sim);

	return disk_busy_ns(&counters);
}

/* Goes on from where it was; returns the disk time that this took. */
static u64 play_until(struct player *player, u64 requests)
{
	u64 before_ns = busy_ns(player->sim);

	player->start_ns = sim_now_ns(player->sim) -
			   schedule_score(player->schedule)->elapsed_ns;
	player->stop_at = requests;
	issue_due(player);
	sim_run(player->sim);
	return busy_ns(player->sim) - before_ns;
}

/* The load stands still meanwhile, as the real pass waits for idle time. */
static int reorganize(struct sim *sim, struct trial *trial)
{
	u64 before_ns = busy_ns(sim);

	if (sim_message(sim, "reorganize"))
		return fail(EXIT_FAILED, "alis cannot reorganize: %s",
			    sim_reason(sim));
	if (!sim_await(sim, "alis_state", "idle", 30 * TRACE_DAY_NS))
		return fail(EXIT_FAILED, "alis did not finish its pass");
	trial->pass_busy_ns = busy_ns(sim) - before_ns;
	return EXIT_OK;
}

static void empty_drive_caches(struct sim *sim)
{
	sim_flush(sim);
	for (u32 i = 0; sim_drive(sim, i); i++)
		disk_drop_cache(sim_drive(sim, i));
}

/*
 * All trials go on with the same caches, whether or not they make a pass.  The
 * target keeps what the first half left in its own.  The drives' are emptied,
 * as a pass would overwrite them.
 */
static int pause_midway(struct sim *sim, struct trial *trial)
{
	int status = trial->learns ? reorganize(sim, trial) : EXIT_OK;

	empty_drive_caches(sim);
	return status;
}

static int play(struct sim *sim, struct trial *trial, const struct load *load,
		bool hinted)
{
	u64 requests = load->trace.requests, half = requests / 2;
	const struct score *score;
	struct player *player;
	int status = EXIT_OK;

	ALLOCATE(player, 1);
	player->sim = sim;
	player->trial = trial;
	player->timer.fire = timer_fired;
	player->schedule = schedule_create(&load->trace, &load->schedule, NULL);
	score = schedule_score(player->schedule);
	trace_start(&player->scout, &load->trace);
	dm_tip_client_open(&player->client, 0, true);

	/* A hint that reached across a pause would be fetched for free. */
	if (hinted)
		player->hint_until = trial->pauses ? half : requests;
	trial->whole.busy_ns = play_until(player, half);
	trial->late.score = *score;
	if (trial->pauses)
		status = pause_midway(sim, trial);
	if (hinted)
		player->hint_until = requests;
	trial->late.busy_ns = play_until(player, requests);
	score_since(&trial->late.score, score);
	trial->whole.score = *score;
	trial->whole.busy_ns += trial->late.busy_ns;
	if (player->error)
		status = fail(EXIT_FAILED, "a simulated request failed: %s",
			      strerror(-player->error));

	dm_tip_client_close(&player->client);
	trace_stop(&player->scout);
	schedule_destroy(player->schedule);
	free(player);
	return status;
}

/* The load then starts from cold caches, as it does without training. */
static int train(struct sim *sim, struct trial *trial,
		 const struct load *training)
{
	int status = play(sim, trial, training, false);

	if (!status)
		status = reorganize(sim, trial);
	sim_message(sim, "drop_cache");
	empty_drive_caches(sim);
	return status;
}

int trial_run(struct trial *trial, const struct sim_config *config,
	      const struct load *load, const struct load *training)
{
	struct sim *sim = need_memory(sim_create(config));
	int status = EXIT_OK;

	if (*trial->words && sim_load(sim, "%s", trial->words))
		status = fail(EXIT_USAGE, "cannot load '%s': %s", trial->words,
			      sim_reason(sim));
	if (!status && trial->hinted && !sim_policy(sim, "tip"))
		status = fail(EXIT_USAGE, "--hints needs the policy tip");
	if (!status) {
		trial->learns = sim_policy(sim, "alis");
		if (trial->learns && training)
			status = train(sim, trial, training);
	}
	if (!status)
		status = play(sim, trial, load, trial->hinted);
	if (!status && *trial->words)
		snprintf(trial->status, sizeof(trial->status), "%s",
			 sim_status(sim));
	sim_destroy(sim);
	return status;
}
