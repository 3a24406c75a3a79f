// SPDX-License-Identifier: GPL-2.0
/*
 * Pairs blktrace's events into requests.  The target sees bios, so a request
 * is a "queued" event.  The block layer merges and splits bios, so one
 * completion may end several requests, or only a part of one.
 */
#include "alloc.h"
#include "parser.h"
#include "spool.h"

/* A request that has no completion within these is taken to have lost it. */
#define MAX_PENDING 65536
#define MAX_PENDING_NS (120ULL * NSEC_PER_SEC)

/* How many shorter requests may begin inside the one that is looked for. */
#define MAX_NESTED 16

/*
 * Requests are in flight when a trace starts and ends, and writes queue for
 * longer than reads.  Only further from those ends is a lone event a fault.
 */
#define READ_GRACE_NS (1ULL * NSEC_PER_SEC)
#define WRITE_GRACE_NS (5ULL * NSEC_PER_SEC)

/* Fewer lone events than either of these do little harm. */
#define MIN_LONE_EVENTS 8
#define MIN_LONE_PERCENT 1

/**
 * struct pending - a request that has not been passed on yet
 * @node: in the tree, while @sectors_left is not 0
 */
struct pending {
	struct rb_node node;
	struct trace_request request;
	u32 sectors_left;
};

/**
 * struct pairing - the requests in flight
 * @tree: by device, operation and sector, the oldest of equals last
 * @ring: in their order, from @oldest up to @next
 * @first_ns: the time of the first event
 * @lone_requests: reads and writes whose completion is missing
 * @lone_completions: those whose request is missing
 */
struct pairing {
	struct parser *parser;
	struct rb_root tree;
	u64 oldest;
	u64 next;
	u64 first_ns;
	u64 lone_requests;
	u64 lone_completions;
	struct pending ring[MAX_PENDING];
};

int parser_set_event_extent(struct parser *parser, u64 offset_bytes, u64 bytes,
			    struct trace_request *event)
{
	/* blktrace shows write-zeroes as a write; only its size tells. */
	if (event->op == SL_WRITE &&
	    bytes > TRACE_MAX_TRANSFER_SECTORS * TRACE_SECTOR_BYTES)
		event->op = SL_ERASE;
	return parser_set_extent(parser, offset_bytes, bytes, event);
}

/* An event has no response time, so that field holds its kind. */
static int spool_event(struct parser *parser, enum block_event kind,
		       struct trace_request *event)
{
	if (!parser->events)
		parser->events = spool_create(TRACE_BUFFER_REQUESTS);
	event->response_ns = kind;
	parser->event_counts[kind]++;
	return spool_add(parser->events, event);
}

int parser_add_event(struct parser *parser, enum block_event kind,
		     struct trace_request *event, bool preflush)
{
	struct trace_request flush = {
		.time_ns = event->time_ns,
		.device = event->device,
		.op = SL_FLUSH,
	};
	/* On a disk without a write cache, a flush ends as an empty write. */
	bool ends_flush = kind == EVENT_COMPLETED && event->op == SL_WRITE &&
			  !event->sectors;
	int status = EXIT_OK;

	if (parser->dry_run)
		return EXIT_OK;
	parser->has_commands |= kind == EVENT_ISSUED;
	if (kind == EVENT_ISSUED && parser->event_counts[EVENT_QUEUED])
		return EXIT_OK;
	if (preflush || ends_flush)
		status = spool_event(parser, kind, &flush);
	if (status || !event->sectors)
		return status;
	return spool_event(parser, kind, event);
}

static struct pending *pending_of(struct rb_node *node)
{
	return rb_entry_safe(node, struct pending, node);
}

static bool same_kind(const struct trace_request *a,
		      const struct trace_request *b)
{
	return a->device == b->device && a->op == b->op;
}

static bool sorts_before(const struct trace_request *a,
			 const struct trace_request *b)
{
	if (a->device != b->device)
		return a->device < b->device;
	return a->op != b->op ? a->op < b->op : a->sector < b->sector;
}

static bool goes_left(struct rb_node *node, const struct rb_node *other)
{
	return !sorts_before(&rb_entry(other, struct pending, node)->request,
			     &pending_of(node)->request);
}

/* Finds the last request at or before @key, and the first after it. */
static struct pending *look_up(struct pairing *pairing,
			       const struct trace_request *key,
			       struct pending **after)
{
	struct rb_node *node = pairing->tree.rb_node;
	struct pending *before = NULL;

	*after = NULL;
	while (node) {
		if (sorts_before(key, &pending_of(node)->request)) {
			*after = pending_of(node);
			node = node->rb_left;
		} else {
			before = pending_of(node);
			node = node->rb_right;
		}
	}
	return before;
}

/* A flush counts as one sector at 0. */
static u64 end_of(const struct trace_request *request)
{
	return request->sector + (request->sectors ?: 1);
}

/* Finds the request that holds @key's first sector, or else the next one. */
static struct pending *find_owner(struct pairing *pairing,
				  const struct trace_request *key)
{
	struct pending *after, *each = look_up(pairing, key, &after);

	for (int i = 0; i < MAX_NESTED && each; i++) {
		if (!same_kind(&each->request, key))
			break;
		if (end_of(&each->request) > key->sector)
			return each;
		each = pending_of(rb_prev(&each->node));
	}
	return after && same_kind(&after->request, key) ? after : NULL;
}

/* Whether @event, which lies @ns from an end of the trace, needs a partner. */
static bool needs_partner(const struct pairing *pairing,
			  const struct trace_request *event, u64 ns)
{
	return trace_is_transfer(event) &&
	       pairing->parser->trace->devices[event->device]->selected &&
	       ns > (event->op == SL_READ ? READ_GRACE_NS : WRITE_GRACE_NS);
}

static void complete(struct pairing *pairing, struct trace_request *event)
{
	u64 start = event->sector, end = end_of(event);

	while (event->sector < end) {
		struct pending *owner = find_owner(pairing, event);
		u64 from;

		if (!owner || owner->request.sector >= end)
			break;
		from = max(event->sector, owner->request.sector);
		event->sector = min(end, end_of(&owner->request));
		owner->sectors_left -= min_t(u64, owner->sectors_left,
					     event->sector - from);
		/* A bio that dm has split completes once, as its last piece. */
		if (!pairing->parser->has_commands &&
		    event->sector == end_of(&owner->request))
			owner->sectors_left = 0;
		if (owner->sectors_left)
			continue;
		owner->request.flags |= event->flags & EVENT_TURNED_DOWN;
		owner->request.response_ns = event->time_ns -
					     owner->request.time_ns;
		rb_erase(&owner->node, &pairing->tree);
	}
	if (event->sector == start &&
	    needs_partner(pairing, event, event->time_ns - pairing->first_ns))
		pairing->lone_completions++;
}

static void begin(struct pairing *pairing, const struct trace_request *event)
{
	struct pending *pending = &pairing->ring[pairing->next++ % MAX_PENDING];

	pending->request = *event;
	pending->request.response_ns = TRACE_NO_RESPONSE;
	pending->sectors_left = event->sectors ?: 1;
	rb_add(&pending->node, &pairing->tree, goes_left);
}

/* Passes on the oldest requests that are done or given up. */
static int retire(struct pairing *pairing, u64 now_ns, bool all)
{
	int status = EXIT_OK;

	for (; !status && pairing->oldest < pairing->next; pairing->oldest++) {
		struct pending *pending =
			&pairing->ring[pairing->oldest % MAX_PENDING];

		if (pending->sectors_left) {
			if (!all &&
			    pairing->next - pairing->oldest < MAX_PENDING &&
			    now_ns - pending->request.time_ns < MAX_PENDING_NS)
				break;
			rb_erase(&pending->node, &pairing->tree);
			if (needs_partner(pairing, &pending->request,
					  now_ns - pending->request.time_ns))
				pairing->lone_requests++;
		}
		if (!(pending->request.flags & EVENT_TURNED_DOWN))
			status = parser_add(pairing->parser, &pending->request);
	}
	return status;
}

/* A trace taken with a filter may lack the better kinds. */
static enum block_event request_kind(const struct parser *parser)
{
	if (parser->event_counts[EVENT_QUEUED])
		return EVENT_QUEUED;
	if (parser->event_counts[EVENT_ISSUED])
		return EVENT_ISSUED;
	warning("the trace has only completions; their times stand in for the requests'");
	return EVENT_COMPLETED;
}

static bool are_many(const struct parser *parser, u64 lone_events)
{
	if (parser->lacks_cpu_file)
		return lone_events;
	return lone_events >= MIN_LONE_EVENTS &&
	       lone_events * 100 >= parser->trace->transfers * MIN_LONE_PERCENT;
}

/*
 * A request that has lost its completion takes that of the next request for
 * the same sectors, and so on, which makes response times of seconds.
 */
static void report_lone_events(const struct pairing *pairing)
{
	static const char cause[] =
		"one CPU's file is missing, or the kernel dropped events";
	const struct parser *parser = pairing->parser;
	struct trace *trace = parser->trace;

	if (are_many(parser, pairing->lone_completions))
		warning("%llu completions have no request, so a part of the load is not in the trace: %s",
			pairing->lone_completions, cause);
	if (!trace->responses || !are_many(parser, pairing->lone_requests))
		return;
	warning("%llu of %llu requests never complete, so all response times are left out: %s",
		pairing->lone_requests, trace->transfers, cause);
	trace->hides_responses = true;
	trace->responses = 0;
}

int parser_pair_events(struct parser *parser)
{
	enum block_event kind = request_kind(parser);
	int status = spool_seal(parser->events);
	struct spool_cursor *cursor;
	struct trace_request event;
	struct pairing *pairing;
	u64 now_ns = 0;

	if (status)
		return status;
	ALLOCATE(pairing, 1);
	pairing->parser = parser;
	pairing->first_ns = U64_MAX;
	cursor = spool_start(parser->events);
	while (!status && spool_next(cursor, &event)) {
		now_ns = event.time_ns;
		pairing->first_ns = min(pairing->first_ns, now_ns);
		status = retire(pairing, now_ns, false);
		if (event.response_ns == kind)
			begin(pairing, &event);
		else if (event.response_ns == EVENT_COMPLETED)
			complete(pairing, &event);
		if (!(pairing->next % MAX_PENDING))
			progress("pairing events", pairing->next,
				 parser->event_counts[kind]);
	}
	if (!status)
		status = retire(pairing, now_ns, true);
	if (!status)
		report_lone_events(pairing);
	spool_stop(cursor);
	free(pairing);
	return status;
}
