/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's red-black tree interface, on the tree of libbsd. */
#ifndef SHIM_RBTREE_H
#define SHIM_RBTREE_H

#include "kernel.h"

/* Each field has two names: the kernel's and the library's. */
struct rb_node {
	union {
		struct {
			struct rb_node *rb_left, *rb_right, *rb_parent;
		};
		struct {
			struct rb_node *rbe_left, *rbe_right, *rbe_parent;
			int rbe_color;
		} entry;
	};
};

struct rb_root {
	union {
		struct rb_node *rb_node;
		struct rb_node *rbh_root;
	};
};

#define RB_ROOT ((struct rb_root){ .rb_node = NULL })
#define RB_EMPTY_ROOT(root) (!(root)->rb_node)
#define RB_CLEAR_NODE(node) ((node)->rb_parent = (node))
#define RB_EMPTY_NODE(node) ((node)->rb_parent == (node))
#define rb_entry container_of
#define rb_entry_safe(node, type, member)                     \
	({                                                    \
		const struct rb_node *node_ = (node);         \
		node_ ? rb_entry(node_, type, member) : NULL; \
	})

void rb_insert_color(struct rb_node *node, struct rb_root *root);
void rb_erase(struct rb_node *node, struct rb_root *root);
struct rb_node *rb_first(const struct rb_root *root);
struct rb_node *rb_last(const struct rb_root *root);
struct rb_node *rb_next(const struct rb_node *node);
struct rb_node *rb_prev(const struct rb_node *node);

static inline void rb_link_node(struct rb_node *node, struct rb_node *parent,
				struct rb_node **link)
{
	node->rb_left = NULL;
	node->rb_right = NULL;
	node->rb_parent = parent;
	*link = node;
}

static inline void rb_add(struct rb_node *node, struct rb_root *root,
			  bool (*less)(struct rb_node *,
				       const struct rb_node *))
{
	struct rb_node **link = &root->rb_node, *parent = NULL;

	while (*link) {
		parent = *link;
		link = less(node, parent) ? &parent->rb_left :
					    &parent->rb_right;
	}
	rb_link_node(node, parent, link);
	rb_insert_color(node, root);
}

#endif
