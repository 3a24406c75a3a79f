// SPDX-License-Identifier: GPL-2.0
#include "rbtree.h"

#undef RB_ROOT
#include <bsd/sys/tree.h>

/* Callers search the tree themselves, so the library never compares. */
static int never_compare(struct rb_node *a, struct rb_node *b)
{
	abort();
}

RB_GENERATE_INTERNAL(rb_root, rb_node, entry, never_compare,
		     __attribute__((unused)) static)

void rb_insert_color(struct rb_node *node, struct rb_root *root)
{
	RB_COLOR(node, entry) = RB_RED;
	rb_root_RB_INSERT_COLOR(root, node);
}

void rb_erase(struct rb_node *node, struct rb_root *root)
{
	RB_REMOVE(rb_root, root, node);
}

struct rb_node *rb_first(const struct rb_root *root)
{
	return RB_MIN(rb_root, (struct rb_root *)root);
}

struct rb_node *rb_last(const struct rb_root *root)
{
	return RB_MAX(rb_root, (struct rb_root *)root);
}

struct rb_node *rb_next(const struct rb_node *node)
{
	return rb_root_RB_NEXT((struct rb_node *)node);
}

struct rb_node *rb_prev(const struct rb_node *node)
{
	return rb_root_RB_PREV((struct rb_node *)node);
}
