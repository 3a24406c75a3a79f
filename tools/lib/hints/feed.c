// SPDX-License-Identifier: GPL-2.0
/* Gives hints on behalf of a command that knows nothing of them. */
#include <errno.h>
#include <fcntl.h>
#include <libtip/internal.h>
#include <lib/text/report.h>
#include <string.h>
#include <unistd.h>

#include "child.h"
#include "feed.h"
#include "lookup.h"

/* Names are looked up in slices, which must fit in the inode cache. */
#define LOOKUP_ENTRIES (1 << 17)

/* The command starts when the hints have this much of a lead. */
#define LEAD_ENTRIES 1024

#define CHECK_ENTRIES 64
#define AT_CAP_WAIT_US 100000

/* posix_fadvise() reads at once, so it gets only a part of the free memory. */
#define ADVICE_MEMORY_PART 4

/**
 * struct feed - the state of one run
 * @child: 0 until the command is started, and -1 if that failed
 * @opened: the entry for which @fd was opened
 */
struct feed {
	struct tip_stream *stream;
	struct hints_tally *tally;
	char **argv;
	pid_t child;
	const struct hints_entry *opened;
	int fd;
};

static void close_file(struct feed *feed)
{
	if (feed->fd >= 0)
		close(feed->fd);
	feed->fd = -1;
}

static void open_file(struct feed *feed, const struct hints_entry *entry)
{
	int flags = O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
	struct stat status;

	if (feed->opened && feed->opened->path == entry->path &&
	    feed->opened->kind == entry->kind)
		return;
	close_file(feed);
	feed->opened = entry;
	/* A directory has been read by now, and opening a pipe has effects. */
	if (stat(entry->path, &status) ||
	    !(S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)))
		return;
	if (entry->kind == HINTS_DIRECT)
		flags |= O_DIRECT;
	feed->fd = open(entry->path, flags);
}

/* Starts the command if that is still to do, and tells whether it runs. */
static bool command_runs(struct feed *feed)
{
	if (!feed->child)
		feed->child = child_start(feed->argv, false);
	return feed->child > 0 && !child_ended(feed->child);
}

/* Returns false if there is no point in more hints. */
static bool give(struct feed *feed, const struct hints_entry *entry)
{
	struct tip_range range = { -1, entry->offset, entry->length };
	int error;

	open_file(feed, entry);
	range.fd = feed->fd;
	while ((error = tip_hint(feed->stream, &range, 1)) == -ENOBUFS) {
		if (!command_runs(feed))
			return false;
		usleep(AT_CAP_WAIT_US);
	}
	if (error)
		feed->tally->unusable++;
	else
		feed->tally->given++;
	return true;
}

static void give_all(struct feed *feed, const struct hints_list *list)
{
	uint64_t advice_bytes = (uint64_t)sysconf(_SC_AVPHYS_PAGES) *
				sysconf(_SC_PAGESIZE) / ADVICE_MEMORY_PART;
	size_t i;

	for (i = 0; i < list->count; i++) {
		if (i % LOOKUP_ENTRIES == 0)
			hints_look_up(list->entries + i,
				      tip_min(list->count - i, LOOKUP_ENTRIES));
		if (i >= LEAD_ENTRIES && i % CHECK_ENTRIES == 0 &&
		    !command_runs(feed))
			return;
		if (feed->stream->advised_bytes > advice_bytes ||
		    !give(feed, &list->entries[i]))
			return;
	}
}

int hints_feed(const struct hints_list *list, char **argv,
	       struct hints_tally *tally)
{
	struct feed feed = { .tally = tally, .argv = argv, .fd = -1 };
	int status;

	feed.stream = tip_open();
	if (!feed.stream)
		return fail(EXIT_FAILED, "cannot open a stream of hints: %m");
	give_all(&feed, list);
	close_file(&feed);
	tally->advised_bytes = feed.stream->advised_bytes;
	command_runs(&feed);
	status = feed.child > 0 ? child_wait(feed.child) : EXIT_FAILED;
	tip_close(feed.stream);
	return status;
}
