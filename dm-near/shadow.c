// SPDX-License-Identifier: GPL-2.0
/*
 * A shadow plays one rule against the load, with ghosts in place of data.  Like
 * the real cache, it gives up a block once that has been read, and its oldest
 * regions when the unread blocks outgrow their room.  So a rule whose regions
 * push each other out shows as many misses as it would really have.
 */
#include "shadow.h"

#define SET_GHOSTS 4
#define MAX_SET_BITS 10

/* A shadow has ghosts for whole regions of 4 GiB, if MAX_SET_BITS allows. */
#define COVERED_ORDER 20

/* Bounds the work of one read when the room has shrunk. */
#define MAX_EVICTIONS 16

int near_shadow_create(struct near_shadow *shadow, u32 order,
		       enum near_shape shape)
{
	shadow->order = order;
	shadow->shape = shape;
	shadow->set_bits = min_t(u32, COVERED_ORDER - order - ilog2(SET_GHOSTS),
				 MAX_SET_BITS);
	shadow->table = kvcalloc(SET_GHOSTS << shadow->set_bits,
				 sizeof(*shadow->table), GFP_KERNEL);
	near_shadow_clear(shadow);
	return shadow->table ? 0 : -ENOMEM;
}

void near_shadow_destroy(struct near_shadow *shadow)
{
	kvfree(shadow->table);
}

void near_shadow_clear(struct near_shadow *shadow)
{
	u32 kind;

	if (shadow->serial)
		memset(shadow->table, 0,
		       sizeof(*shadow->table) * SET_GHOSTS << shadow->set_bits);
	shadow->serial = 0;
	for (kind = 0; kind < NEAR_KINDS; kind++) {
		INIT_LIST_HEAD(&shadow->ghosts[kind]);
		shadow->nr_unread[kind] = 0;
	}
}

static struct near_ghost *set_of(const struct near_shadow *shadow, u32 region)
{
	return &shadow->table[hash_64(region, shadow->set_bits) * SET_GHOSTS];
}

static struct near_ghost *find(const struct near_shadow *shadow,
			       sl_blocknr_t number)
{
	u32 i, region = number >> shadow->order;
	struct near_ghost *set = set_of(shadow, region);

	for (i = 0; i < SET_GHOSTS; i++)
		if (set[i].region == region && set[i].serial)
			return &set[i];
	return NULL;
}

static void evict(struct near_shadow *shadow, struct near_ghost *ghost)
{
	list_del(&ghost->link);
	shadow->nr_unread[ghost->kind] -= ghost->nr_unread;
	ghost->serial = 0;
}

/* A free ghost of the region's set, or else its oldest. */
static struct near_ghost *claim(struct near_shadow *shadow, u32 region)
{
	struct near_ghost *set = set_of(shadow, region), *oldest = set;
	u32 i;

	for (i = 0; i < SET_GHOSTS; i++) {
		if (!set[i].serial)
			return &set[i];
		if ((s32)(set[i].serial - oldest->serial) < 0)
			oldest = &set[i];
	}
	evict(shadow, oldest);
	return oldest;
}

static struct near_range region_of(sl_blocknr_t number, u32 order)
{
	sl_blocknr_t first = number >> order << order;

	return (struct near_range){ first, first + (1U << order) };
}

static struct near_range held_by(const struct near_ghost *ghost,
				 struct near_range region)
{
	return (struct near_range){ region.first + ghost->first,
				    region.first + ghost->end };
}

static bool contains(struct near_range outer, struct near_range inner)
{
	return outer.first <= inner.first && inner.end <= outer.end;
}

static void consume(struct near_shadow *shadow, struct near_ghost *ghost,
		    u32 nr_blocks)
{
	nr_blocks = min_t(u32, nr_blocks, ghost->nr_unread);
	ghost->nr_unread -= nr_blocks;
	shadow->nr_unread[ghost->kind] -= nr_blocks;
}

/* Whether the regions before the read's last have their share of it. */
static bool take_head(struct near_shadow *shadow, struct near_range head)
{
	while (head.first < head.end) {
		struct near_range region = region_of(head.first, shadow->order);
		struct near_range part = { head.first, region.end };
		struct near_ghost *ghost = find(shadow, head.first);

		if (!ghost || !contains(held_by(ghost, region), part))
			return false;
		consume(shadow, ghost, near_range_blocks(part));
		head.first = region.end;
	}
	return true;
}

static void add_ghost(struct near_shadow *shadow, const struct near_read *read,
		      struct near_range held, u32 nr_unread)
{
	struct list_head *ghosts = &shadow->ghosts[read->kind];
	u32 region = held.first >> shadow->order, left = MAX_EVICTIONS;
	struct near_ghost *ghost = claim(shadow, region);

	shadow->serial = shadow->serial + 1 ?: 1;
	ghost->region = region;
	ghost->serial = shadow->serial;
	ghost->first = held.first & ((1U << shadow->order) - 1);
	ghost->end = ghost->first + near_range_blocks(held);
	ghost->nr_unread = nr_unread;
	ghost->kind = read->kind;
	list_add_tail(&ghost->link, ghosts);
	shadow->nr_unread[read->kind] += nr_unread;
	while (shadow->nr_unread[read->kind] > read->room_blocks && left--)
		evict(shadow,
		      list_first_entry(ghosts, struct near_ghost, link));
}

struct near_outcome near_shadow_read(struct near_shadow *shadow,
				     const struct near_history *history,
				     const struct near_read *read)
{
	struct near_range blocks = read->blocks;
	struct near_range region = region_of(blocks.end - 1, shadow->order);
	struct near_range tail = { max(blocks.first, region.first),
				   blocks.end };
	struct near_range head = { blocks.first, tail.first };
	struct near_ghost *ghost = find(shadow, tail.first);
	struct near_outcome outcome = {};
	struct near_range span;
	bool has_head = take_head(shadow, head);

	if (ghost && !read->again) {
		outcome.held = held_by(ghost, region);
		if (contains(outcome.held, tail)) {
			consume(shadow, ghost, near_range_blocks(tail));
			outcome.hit = has_head;
			outcome.fetcher = ghost->kind;
			outcome.fresh = ghost->serial == shadow->serial;
			return outcome;
		}
		/* The first miss has fetched the end of the region. */
		span.first = region.first;
		span.end = max(outcome.held.first, tail.end);
		outcome.held = region;
	} else {
		span = region;
		if (shadow->shape == NEAR_FORWARD)
			span.first = tail.first;
		outcome.held = span;
	}
	if (ghost)
		evict(shadow, ghost);
	add_ghost(shadow, read, outcome.held,
		  near_history_unread(history, outcome.held.first,
				      near_range_blocks(outcome.held)));
	outcome.nr_before = tail.first - span.first;
	outcome.nr_after = span.end - tail.end;
	return outcome;
}
