// SPDX-License-Identifier: GPL-2.0
/*
 * Looks for loads that are slower through Seekless than on the bare disk.  A
 * seed makes a mix: a stack of drives, and up to three groups of readers or
 * writers.  A group's share is its rate in the mix over its rate alone on the
 * bare disk.  The mix's score is the sum of the shares through Seekless over
 * their sum on the bare disk, so starving one group to feed another gains
 * nothing.
 */
#include <math.h>
#include <sim/random.h>
#include <tests/sim/options.h>
#include <tests/unit/support/readers.h>

#define MAX_GROUPS 3
#define DRIVE_SECTORS (800ULL << 20)
#define NR_WORST 10

struct mix {
	u32 seed;
	struct sim_config config;
	const char *stack;
	struct readers groups[MAX_GROUPS];
	u32 nr_groups;
	double bare[MAX_GROUPS];
	double shares[MAX_GROUPS];
	double score;
};

static u32 first_seed = 1, nr_mixes = 1000, seconds = 10, floor_percent = 95;
static u32 verbose;

#define PICK(state, ...)                                           \
	({                                                         \
		static const u32 from_[] = { __VA_ARGS__ };        \
		from_[sim_random_below(state, ARRAY_SIZE(from_))]; \
	})

static void draw_stack(struct mix *mix, u64 *state)
{
	struct sim_config *config = &mix->config;

	config->drive = sim_random_below(state, 2) ? "current" : "7200";
	config->write_cache = sim_random_below(state, 2);
	config->scheduler = true;
	config->members = PICK(state, 1, 1, 1, 2, 4);
	config->sectors = config->members * DRIVE_SECTORS;
	mix->stack = "disk";
	if (config->members == 1)
		return;
	mix->stack = "striped";
	if (sim_random_below(state, 2))
		return;
	/* A stripe with one chunk on each member is a concatenation. */
	mix->stack = "concatenated";
	config->chunk_sectors = DRIVE_SECTORS;
	config->hide_stripe = true;
}

static struct readers draw_group(const struct mix *mix, u64 *state)
{
	struct readers group = { .in_order = true };

	group.writes = !sim_random_below(state, 5);
	group.count = PICK(state, 1, 1, 1, 2, 4, 8, 24);
	group.depth = PICK(state, 1, 1, 1, 2, 2, 8);
	group.think_ns = PICK(state, 0, 0, 0, 0, 1, 20) * NSEC_PER_MSEC;
	group.run_reads = PICK(state, 0, 0, 0, 1, 1, 2, 8, 32);
	group.run_spread = group.run_reads / 2;
	group.sectors = group.run_reads == 1 ?
				PICK(state, 8, 8, 16, 128) :
				PICK(state, 8, 32, 128, 128, 256, 2048);
	group.span = mix->config.sectors / PICK(state, 1, 2, 4, 16);
	group.start = round_down(
		sim_random_below(state, mix->config.sectors - group.span + 1),
		SL_BLOCK_SECTORS);
	return group;
}

/* Runs @count of the mix's groups from @first on, and gives their rates. */
static void run(const struct mix *mix, bool attached, u32 first, u32 count,
		double *rates)
{
	struct sim *sim = sim_create(&mix->config);
	struct readers groups[MAX_GROUPS];
	u32 i;

	if (attached && sim_load(sim, "cache_mb:256"))
		abort();
	memcpy(groups, mix->groups + first, count * sizeof(*groups));
	run_readers(sim, mix->config.sectors, groups, count, seconds);
	for (i = 0; i < count; i++)
		rates[i] = groups[i].sectors_done;
	if (attached && verbose > 1)
		puts(sim_status(sim));
	sim_destroy(sim);
}

static struct mix try_mix(u32 seed)
{
	struct mix mix = { .seed = seed };
	double bare_sum = 0, sum = 0;
	u64 state = seed;
	u32 i;

	draw_stack(&mix, &state);
	mix.nr_groups = PICK(&state, 1, 2, 2, 3);
	for (i = 0; i < mix.nr_groups; i++)
		mix.groups[i] = draw_group(&mix, &state);
	run(&mix, false, 0, mix.nr_groups, mix.bare);
	run(&mix, true, 0, mix.nr_groups, mix.shares);
	for (i = 0; i < mix.nr_groups; i++) {
		double alone = mix.bare[i];

		if (mix.nr_groups > 1)
			run(&mix, false, i, 1, &alone);
		mix.bare[i] /= alone;
		mix.shares[i] /= alone;
		bare_sum += mix.bare[i];
		sum += mix.shares[i];
	}
	mix.score = sum / bare_sum;
	return mix;
}

static void describe(const struct mix *mix)
{
	u32 i;

	printf("%.2f  seed=%u: %u %s, %s%s\n", mix->score, mix->seed,
	       mix->config.members, mix->stack, mix->config.drive,
	       mix->config.write_cache ? ", write cache" : "");
	for (i = 0; i < mix->nr_groups; i++) {
		const struct readers *group = &mix->groups[i];

		printf("      %.2f -> %.2f  %u %s of %u KiB, depth %u",
		       mix->bare[i], mix->shares[i], group->count,
		       group->writes ? "writers" : "readers",
		       group->sectors / 2, group->depth);
		if (group->run_reads)
			printf(", runs of %u", group->run_reads);
		if (group->think_ns)
			printf(", pausing %llu ms",
			       group->think_ns / NSEC_PER_MSEC);
		putchar('\n');
	}
}

static int by_score(const void *a, const void *b)
{
	const struct mix *x = a, *y = b;

	return (x->score > y->score) - (x->score < y->score);
}

int main(int argc, char **argv)
{
	const struct number_option options[] = {
		{ "seed", &first_seed, "of the first mix" },
		{ "mixes", &nr_mixes, "how many to try" },
		{ "seconds", &seconds, "for which each runs" },
		{ "floor", &floor_percent,
		  "fail below this percentage of bare" },
		{ "verbose", &verbose, "1 lists every mix, 2 with its status" },
		{}
	};
	u32 i, nr_lost = 0;
	double log_sum = 0;
	struct mix *mixes;

	parse_number_options(argc, argv, options);
	mixes = calloc(nr_mixes, sizeof(*mixes));
	if (!nr_mixes || !mixes)
		return 2;
	for (i = 0; i < nr_mixes; i++) {
		mixes[i] = try_mix(first_seed + i);
		log_sum += log(mixes[i].score);
		nr_lost += mixes[i].score * 100 < floor_percent;
	}
	qsort(mixes, nr_mixes, sizeof(*mixes), by_score);
	for (i = 0; i < nr_mixes && (verbose || i < NR_WORST); i++)
		describe(&mixes[i]);
	printf("%u mixes: geometric mean %.2f, %u below %u%% of bare\n",
	       nr_mixes, exp(log_sum / nr_mixes), nr_lost, floor_percent);
	free(mixes);
	return !!nr_lost;
}
