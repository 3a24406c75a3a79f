/* SPDX-License-Identifier: GPL-2.0 */
/* The part of the kernel's list interface that decision code uses. */
#ifndef SHIM_LIST_H
#define SHIM_LIST_H

#include "kernel.h"

struct list_head {
	struct list_head *next, *prev;
};

/* <sys/queue.h> gives this name another meaning. */
#undef LIST_HEAD
#define LIST_HEAD(name) struct list_head name = { &name, &name }

static inline void shim_list_join(struct list_head *left,
				  struct list_head *right)
{
	left->next = right;
	right->prev = left;
}

static inline void INIT_LIST_HEAD(struct list_head *head)
{
	shim_list_join(head, head);
}

static inline bool list_empty(const struct list_head *head)
{
	return head->next == head;
}

static inline void list_add(struct list_head *item, struct list_head *after)
{
	shim_list_join(item, after->next);
	shim_list_join(after, item);
}

static inline void list_add_tail(struct list_head *item, struct list_head *head)
{
	list_add(item, head->prev);
}

static inline void list_del(struct list_head *item)
{
	shim_list_join(item->prev, item->next);
	*item = (struct list_head){ NULL, NULL };
}

static inline void list_del_init(struct list_head *item)
{
	list_del(item);
	INIT_LIST_HEAD(item);
}

static inline void list_move(struct list_head *item, struct list_head *after)
{
	list_del(item);
	list_add(item, after);
}

static inline void list_move_tail(struct list_head *item,
				  struct list_head *head)
{
	list_del(item);
	list_add_tail(item, head);
}

static inline void list_splice_tail_init(struct list_head *from,
					 struct list_head *head)
{
	if (list_empty(from))
		return;
	shim_list_join(head->prev, from->next);
	shim_list_join(from->prev, head);
	INIT_LIST_HEAD(from);
}

#define list_entry container_of
#define list_first_entry(head, type, link) list_entry((head)->next, type, link)
#define list_last_entry(head, type, link) list_entry((head)->prev, type, link)
#define list_first_entry_or_null(head, type, link) \
	(list_empty(head) ? NULL : list_first_entry(head, type, link))
#define list_next_entry(item, link) \
	list_entry((item)->link.next, typeof(*(item)), link)
#define list_prev_entry(item, link) \
	list_entry((item)->link.prev, typeof(*(item)), link)

/* Compares addresses, as the head is no entry and UBSan would object. */
#define shim_list_entry_or_null(at, head, item, link) \
	((at) == (head) ? NULL : list_entry(at, typeof(*(item)), link))
#define shim_list_walk(item, head, link, way)                               \
	for (item = shim_list_entry_or_null((head)->way, head, item, link); \
	     item;                                                          \
	     item = shim_list_entry_or_null(item->link.way, head, item, link))
#define list_for_each_entry(item, head, link) \
	shim_list_walk(item, head, link, next)
#define list_for_each_entry_reverse(item, head, link) \
	shim_list_walk(item, head, link, prev)
#define list_for_each_entry_safe(item, later, head, link)                    \
	for (item = shim_list_entry_or_null((head)->next, head, item, link); \
	     item && (later = shim_list_entry_or_null(item->link.next, head, \
						      item, link),           \
		     true);                                                  \
	     item = later)

#endif
