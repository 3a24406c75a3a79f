/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The reads of tip-workload.  The six applications are synthetic: they have
 * the sizes, order, bursts of hints and compute times that Patterson's
 * "Informed Prefetching and Caching" (1997) reports, and they write nothing.
 */
#ifndef TIP_SCRIPTS_H
#define TIP_SCRIPTS_H

#include <err.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#define BLOCK 8192ULL
#define GIB_BLOCKS ((1ULL << 30) / BLOCK)
#define MAX_STEPS (1 << 20)

enum role {
	UNHINTED,
	HINTED,
	CONTINUED, /* a further read of the range before */
	CANCELLED, /* hinted, but the program finds that it has the data */
};

/* One read, the thought after it, and the step at which it can be foreseen. */
struct step {
	uint64_t offset;
	uint32_t length;
	uint32_t think_us;
	uint32_t known_at;
	enum role role;
};

/* @burst: what is added now is known at this step. */
struct script {
	struct step *steps;
	uint32_t count;
	uint32_t burst;
	unsigned short seed[3];
};

static inline uint64_t pick(struct script *script, uint64_t choices)
{
	return erand48(script->seed) * choices;
}

static inline void add_bytes(struct script *script, enum role role,
			     uint64_t offset, uint32_t length,
			     uint32_t think_us)
{
	if (script->count == MAX_STEPS)
		errx(2, "more than %d reads", MAX_STEPS);
	script->steps[script->count++] =
		(struct step){ offset, length, think_us, script->burst, role };
}

static inline void add(struct script *script, enum role role, uint64_t block,
		       uint32_t blocks, uint32_t block_us)
{
	add_bytes(script, role, block * BLOCK, blocks * BLOCK,
		  blocks * block_us);
}

static inline void new_burst(struct script *script)
{
	script->burst = script->count;
}

static inline void random_reads(struct script *script, uint64_t span_gib)
{
	for (int i = 0; i < 4000; i++)
		add(script, HINTED, pick(script, span_gib * GIB_BLOCKS), 1,
		    100);
}

static inline void loop(struct script *script, uint64_t mib)
{
	for (int pass = 0; pass < 10; pass++)
		for (uint64_t block = 0; block < (mib << 20) / BLOCK;
		     block += 8)
			add(script, block ? CONTINUED : HINTED, block, 8, 0);
}

/* Directories of 20 files lie anywhere in 1 GiB, each within about 16 MiB. */
static inline void place_files(struct script *script, uint64_t *starts,
			       int count)
{
	uint64_t directory = 0;

	for (int i = 0; i < count; i++) {
		if (i % 20 == 0)
			directory = pick(script, GIB_BLOCKS / 2048) * 2048;
		starts[i] = directory + i * 7 % 20 * 100 + pick(script, 40);
	}
}

static inline void agrep(struct script *script, uint64_t unused)
{
	uint64_t starts[1349];

	place_files(script, starts, 1349);
	for (int i = 0; i < 1349; i++) {
		uint64_t percent = pick(script, 100);
		uint32_t blocks = percent < 81 ? 1 + (percent < 20) :
				  percent < 94 ? 3 + pick(script, 3) :
				  percent < 99 ? 6 + pick(script, 5) :
						 11 + pick(script, 28);

		add(script, HINTED, starts[i], blocks, 200);
	}
}

static inline void gnuld(struct script *script, uint64_t unused)
{
	enum {
		FILES = 562,
		SECTIONS = 4,
		BLOCK_US = 260
	};
	uint64_t starts[FILES], blocks[FILES];
	int i;

	place_files(script, starts, FILES);
	for (i = 0; i < FILES; i++) {
		blocks[i] = 4 + fmin(-11 * log(1 - erand48(script->seed)), 46);
		add(script, HINTED, starts[i], 1, BLOCK_US);
		add(script, UNHINTED, starts[i], 1, BLOCK_US);
	}
	new_burst(script);
	for (i = 0; i < FILES; i++) {
		add(script, HINTED, starts[i] + blocks[i] - 3, 2, BLOCK_US);
		add(script, HINTED, starts[i] + blocks[i] - 2, 2, BLOCK_US);
		add(script, UNHINTED, starts[i] + blocks[i] - 1, 1, BLOCK_US);
	}
	new_burst(script);
	for (i = 0; i < FILES; i++)
		for (int reads = 3 + pick(script, 7); reads; reads--)
			add(script, HINTED, starts[i] + pick(script, blocks[i]),
			    1, BLOCK_US);
	new_burst(script);
	for (int section = 0; section < SECTIONS; section++) {
		for (i = 0; i < FILES; i++) {
			uint64_t from = blocks[i] * section / SECTIONS;
			uint64_t to = blocks[i] * (section + 1) / SECTIONS;

			add(script, HINTED, starts[i] + from, to - from + 1,
			    BLOCK_US);
			add(script, UNHINTED, starts[i] + to, 1, BLOCK_US);
		}
	}
}

static inline void postgres(struct script *script, uint64_t percent)
{
	enum {
		OUTER = 409,
		INDEX = 640,
		INNER = 4082,
		ROWS_US = 48900
	};
	const uint64_t index_at = GIB_BLOCKS / 4, inner_at = GIB_BLOCKS / 2;
	const uint32_t probes = 185 * percent, matches = 200 * percent;
	uint32_t block, done;

	for (block = 0, done = 0; block < OUTER; block++) {
		add(script, HINTED, block, 1, ROWS_US);
		for (; done < probes * (block + 1) / OUTER; done++)
			add(script, UNHINTED, index_at + pick(script, INDEX), 1,
			    0);
	}
	new_burst(script);
	for (block = 0, done = 0; block < OUTER; block++) {
		add(script, UNHINTED, block, 1, 0);
		for (; done < matches * (block + 1) / OUTER; done++)
			add(script, pick(script, 62) ? HINTED : CANCELLED,
			    inner_at + pick(script, INNER), 1, 1000);
	}
}

static inline void davidson(struct script *script, uint64_t unused)
{
	const uint64_t size = 2089 * BLOCK, piece = 107 * 512;

	for (int pass = 0; pass < 60; pass++) {
		uint32_t first = script->count;

		for (uint64_t at = 0; at < size; at += piece) {
			uint32_t length = fmin(piece, size - at);

			add_bytes(script, at ? CONTINUED : HINTED, at, length,
				  650ULL * length / BLOCK);
		}
		script->burst = first;
	}
}

/* Planes through 32 by 32 by 64 tiles of 16 by 16 by 8 floats. */
static inline void xdataslice(struct script *script, uint64_t unused)
{
	for (int plane = 0; plane < 25; plane++) {
		double c = 2 * erand48(script->seed) - 1;
		double angle = 2 * M_PI * erand48(script->seed);
		double a = sqrt(1 - c * c) * cos(angle);
		double b = sqrt(1 - c * c) * sin(angle);
		double level = a * pick(script, 512) + b * pick(script, 512) +
			       c * pick(script, 512);
		double reach = 8 * fabs(a) + 8 * fabs(b) + 4 * fabs(c);

		new_burst(script);
		for (int tile = 0; tile < 65536; tile++) {
			int x = tile / 2048, y = tile / 64 % 32, z = tile % 64;

			if (fabs(a * (16 * x + 8) + b * (16 * y + 8) +
				 c * (8 * z + 4) - level) <= reach)
				add(script, HINTED, tile, 1, 250);
		}
	}
}

static inline void sphinx(struct script *script, uint64_t unused)
{
	enum {
		BLOCKS = 23000,
		LOADS = 120,
		LOAD_READS = 540
	};

	for (int load = 0; load < LOADS; load++) {
		uint64_t at = pick(script, BLOCKS - 3 * LOAD_READS);

		new_burst(script);
		for (int i = 0; i < LOAD_READS; i++) {
			add(script, pick(script, 25) ? HINTED : UNHINTED, at, 1,
			    800);
			at += pick(script, 4 - 2 * i / LOAD_READS);
		}
	}
	for (int frame = 0; frame < 750; frame++) {
		uint32_t reads = 1 - 14.5 * log(1 - erand48(script->seed));

		new_burst(script);
		for (uint32_t i = 0; i < reads; i++)
			add(script, HINTED,
			    BLOCKS * i / reads + pick(script, BLOCKS / reads),
			    1, i + 1 == reads ? 110000 : 0);
	}
}

static const struct workload {
	const char *name;
	void (*write)(struct script *script, uint64_t size);
} workloads[] = {
	{ "random", random_reads },   { "loop", loop },
	{ "agrep", agrep },	      { "gnuld", gnuld },
	{ "postgres", postgres },     { "davidson", davidson },
	{ "xdataslice", xdataslice }, { "sphinx", sphinx },
};

#endif
