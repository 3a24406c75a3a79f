// SPDX-License-Identifier: GPL-2.0
#include "readers.h"

#define MAX_DEPTH 32

struct reader;

struct slot {
	struct sim_request request;
	struct sim_timer timer;
	struct reader *reader;
};

struct reader {
	struct readers *group;
	struct slot slots[MAX_DEPTH];
	sector_t batch[MAX_DEPTH];
	u32 batch_left;
	sector_t next;
	sector_t span;
	u32 run_left;
	u32 nr_started;
	u64 sectors_done;
	u64 end_ns;
	u64 last_ns;
	unsigned int seed;
};

static sector_t next_in_order(struct reader *reader)
{
	const struct readers *group = reader->group;
	sector_t sector;

	if (group->run_reads && !reader->run_left--) {
		reader->run_left = group->run_reads - 1 +
				   rand_r(&reader->seed) %
					   (group->run_spread + 1);
		reader->next = group->start +
			       rand_r(&reader->seed) % (reader->span / 16) * 8;
	}
	sector = reader->next;
	reader->next += group->stride;
	return sector;
}

static sector_t next_shuffled(struct reader *reader)
{
	u32 pick;

	if (!reader->batch_left)
		while (reader->batch_left < reader->group->depth)
			reader->batch[reader->batch_left++] =
				next_in_order(reader);
	pick = rand_r(&reader->seed) % reader->batch_left--;
	swap(reader->batch[pick], reader->batch[reader->batch_left]);
	return reader->batch[reader->batch_left];
}

static void read_done(struct sim *sim, struct sim_request *request)
{
	struct slot *slot = container_of(request, struct slot, request);
	struct reader *reader = slot->reader;
	struct readers *group = reader->group;
	u64 now_ns = sim_now_ns(sim);

	assert(!request->error);
	group->worst_ms = max(group->worst_ms,
			      (now_ns - request->submitted_ns) / 1e6);
	if (now_ns > reader->end_ns)
		return;
	reader->sectors_done += request->sectors;
	reader->last_ns = now_ns;
	sim_timer_at(sim, &slot->timer, now_ns + group->think_ns);
}

static void start_read(struct sim *sim, struct sim_timer *timer)
{
	struct slot *slot = container_of(timer, struct slot, timer);
	struct reader *reader = slot->reader;
	const struct readers *group = reader->group;

	if (group->max_reads && reader->nr_started == group->max_reads)
		return;
	reader->nr_started++;
	slot->request = (struct sim_request){
		.op = group->writes ? SL_WRITE : SL_READ,
		.sector = group->in_order ? next_in_order(reader) :
					    next_shuffled(reader),
		.issuer = group->issuer,
		.idle_class = group->idle_class,
		.sectors = group->sectors,
		.done = read_done,
	};
	if (group->flushes)
		slot->request = (struct sim_request){ .op = SL_FLUSH,
						      .done = read_done };
	sim_submit(sim, &slot->request);
}

static struct reader *start_group(struct sim *sim, sector_t span,
				  struct readers *group, u32 seed, u64 end_ns)
{
	struct reader *readers = calloc(group->count, sizeof(*readers));
	sector_t gap = span / (group->count + 1) / 2048 * 2048;
	u32 i, j;

	group->sectors = group->sectors ?: 128;
	group->stride = group->stride ?: group->sectors;
	group->depth = group->depth ?: 1;
	group->worst_ms = 0;
	for (i = 0; i < group->count; i++) {
		struct reader *reader = &readers[i];

		reader->group = group;
		reader->next = group->start + gap * i + gap / 2 / 2048 * 2048;
		reader->span = span;
		reader->end_ns = end_ns;
		reader->seed = seed + i;
		for (j = 0; j < group->depth; j++) {
			reader->slots[j].reader = reader;
			reader->slots[j].timer.fire = start_read;
			sim_timer_at(sim, &reader->slots[j].timer,
				     sim_now_ns(sim));
		}
	}
	return readers;
}

static void sum_up(struct readers *group, const struct reader *readers,
		   u64 start_ns)
{
	u64 total = 0, least = U64_MAX, last_ns = 0;
	u32 i;

	for (i = 0; i < group->count; i++) {
		total += readers[i].sectors_done;
		least = min(least, readers[i].sectors_done);
		last_ns = max(last_ns, readers[i].last_ns);
	}
	group->sectors_done = total;
	group->mb_per_s = total * 512e3 / (last_ns - start_ns);
	group->fairness = (double)least * group->count / total;
}

void run_readers(struct sim *sim, sector_t span, struct readers *groups,
		 u32 nr_groups, u32 seconds)
{
	struct reader **readers = calloc(nr_groups, sizeof(*readers));
	u64 start_ns = sim_now_ns(sim);
	u32 i;

	for (i = 0; i < nr_groups; i++)
		readers[i] = start_group(sim, groups[i].span ?: span,
					 &groups[i], 1 + 10000 * i,
					 start_ns + seconds * NSEC_PER_SEC);
	sim_run(sim);
	for (i = 0; i < nr_groups; i++) {
		sum_up(&groups[i], readers[i], start_ns);
		free(readers[i]);
	}
	free(readers);
}
