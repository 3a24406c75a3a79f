// SPDX-License-Identifier: GPL-2.0
/*
 * Directories and inodes cannot be hinted, since each read tells where the
 * next one lies.  But many threads that look up different directories give
 * the disk a queue to sort.
 */
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

#include "lookup.h"

#define THREADS 32
#define THREAD_STACK_BYTES (256 << 10)
#define ENTRIES_PER_THREAD 16

/* A large directory is shared out in turns of this many names. */
#define TURN_ENTRIES 256

struct lookup {
	pthread_mutex_t lock;
	const struct hints_entry *next;
	const struct hints_entry *end;
};

static bool same_directory(const char *path, const char *other)
{
	const char *slash = strrchr(path, '/');
	size_t length = slash ? slash + 1 - path : 0;

	return !strncmp(path, other, length) && !strchr(other + length, '/');
}

/* Returns the first entry of the next turn, and sets where that ends. */
static const struct hints_entry *take_turn(struct lookup *lookup,
					   const struct hints_entry **end)
{
	const struct hints_entry *first;

	pthread_mutex_lock(&lookup->lock);
	first = lookup->next;
	while (lookup->next < lookup->end &&
	       lookup->next < first + TURN_ENTRIES &&
	       same_directory(first->path, lookup->next->path))
		lookup->next++;
	*end = lookup->next;
	pthread_mutex_unlock(&lookup->lock);
	return first;
}

static void *look_up_turns(void *context)
{
	const struct hints_entry *first, *entry, *end;
	struct stat status;

	while ((first = take_turn(context, &end)) != end)
		for (entry = first; entry < end; entry++)
			if (entry == first || entry->path != entry[-1].path)
				stat(entry->path, &status);
	return NULL;
}

void hints_look_up(const struct hints_entry *entries, size_t count)
{
	struct lookup lookup = { PTHREAD_MUTEX_INITIALIZER, entries,
				 entries + count };
	pthread_t threads[THREADS];
	pthread_attr_t attributes;
	size_t started = 0;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
	while (started < THREADS && started < count / ENTRIES_PER_THREAD &&
	       !pthread_create(&threads[started], &attributes, look_up_turns,
			       &lookup))
		started++;
	look_up_turns(&lookup);
	while (started)
		pthread_join(threads[--started], NULL);
	pthread_attr_destroy(&attributes);
}
