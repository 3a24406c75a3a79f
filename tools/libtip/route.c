// SPDX-License-Identifier: MIT
/*
 * Follows a device down to Seekless, through linear mappings.  Those are what
 * LVM makes, and partitions too: a mapped device has no other kind.
 */
#include <fcntl.h>
#include <inttypes.h>
#include <linux/dm-ioctl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "internal.h"

#define CONTROL_PATH "/dev/" DM_DIR "/" DM_CONTROL_NODE
#define MAX_LAYERS 8
#define TABLE_START_BYTES (16 << 10)
#define TABLE_MAX_BYTES (16 << 20)
#define ALL_SECTORS (UINT64_MAX / TIP_SECTOR_BYTES)

/* Devices are resized, moved and renumbered; a stale route costs only time. */
#define ROUTE_LIFE_S 2

/* Returns the status of @device, or with DM_STATUS_TABLE_FLAG its table. */
static struct dm_ioctl *ask_mapper(int control, dev_t device, uint32_t flags)
{
	size_t bytes;

	for (bytes = TABLE_START_BYTES; bytes <= TABLE_MAX_BYTES; bytes *= 4) {
		struct dm_ioctl *reply = calloc(1, bytes);
		bool failed;

		if (!reply)
			break;
		reply->version[0] = DM_VERSION_MAJOR;
		reply->data_size = bytes;
		reply->data_start = sizeof(*reply);
		reply->dev = device;
		reply->flags = flags | DM_NOFLUSH_FLAG;
		failed = ioctl(control, DM_TABLE_STATUS, reply);
		if (!failed && !(reply->flags & DM_BUFFER_FULL_FLAG))
			return reply;
		free(reply);
		if (failed)
			break;
	}
	return NULL;
}

static const struct dm_target_spec *target_at(const struct dm_ioctl *reply,
					      uint32_t offset)
{
	return (const void *)((const char *)reply + reply->data_start + offset);
}

static bool all_linear(const struct dm_ioctl *reply)
{
	uint32_t i, offset = 0;

	for (i = 0; reply && i < reply->target_count; i++) {
		if (strcmp(target_at(reply, offset)->target_type, "linear"))
			return false;
		offset = target_at(reply, offset)->next;
	}
	return reply;
}

/* Looks at the status first, since another kind of table may hold a key. */
static struct dm_ioctl *linear_table(dev_t device)
{
	int control = open(CONTROL_PATH, O_RDWR | O_CLOEXEC);
	struct dm_ioctl *status, *table = NULL;

	if (control < 0)
		return NULL;
	status = ask_mapper(control, device, 0);
	if (all_linear(status))
		table = ask_mapper(control, device, DM_STATUS_TABLE_FLAG);
	free(status);
	close(control);
	return table;
}

static void add_segment(struct tip_route *route, struct tip_segment segment)
{
	struct tip_segment *grown =
		reallocarray(route->segments, route->count + 1, sizeof(*grown));

	if (!grown)
		return;
	grown[route->count++] = segment;
	route->segments = grown;
}

/* Where the part of @upper that @target covers lies, one layer down. */
static bool step_down(struct tip_segment upper,
		      const struct dm_target_spec *target,
		      struct tip_segment *lower)
{
	uint64_t start = tip_max(upper.sector, target->sector_start);
	uint64_t end = tip_min(upper.sector + upper.sectors,
			       target->sector_start + target->length);
	unsigned int major, minor;
	uint64_t offset;

	if (start >= end || sscanf((const char *)(target + 1), "%u:%u %" SCNu64,
				   &major, &minor, &offset) != 3)
		return false;
	lower->start = upper.start + start - upper.sector;
	lower->sectors = end - start;
	lower->device = makedev(major, minor);
	lower->sector = offset + start - target->sector_start;
	return true;
}

static void follow(struct tip_stream *stream, struct tip_route *route,
		   struct tip_segment segment, int layers)
{
	struct dm_ioctl *table;
	uint32_t i, offset = 0;

	if (tip_takes_hints(stream, segment.device)) {
		add_segment(route, segment);
		return;
	}
	table = layers ? linear_table(segment.device) : NULL;
	for (i = 0; table && i < table->target_count; i++) {
		const struct dm_target_spec *target = target_at(table, offset);
		struct tip_segment lower;

		if (step_down(segment, target, &lower))
			follow(stream, route, lower, layers - 1);
		offset = target->next;
	}
	free(table);
}

static struct tip_route *remembered(struct tip_stream *stream, dev_t device)
{
	struct tip_route *route;

	for (route = stream->routes; route; route = route->next)
		if (route->device == device)
			return route;
	route = calloc(1, sizeof(*route));
	if (!route)
		return NULL;
	route->device = device;
	route->found_s = -ROUTE_LIFE_S;
	route->next = stream->routes;
	stream->routes = route;
	return route;
}

/* Returns NULL if no part of @device lies on a device that takes hints. */
const struct tip_route *tip_route_find(struct tip_stream *stream, dev_t device)
{
	struct tip_segment whole = { .sectors = ALL_SECTORS, .device = device };
	struct tip_route *route;
	struct timespec now;

	if (stream->fd < 0 || !major(device))
		return NULL;
	route = remembered(stream, device);
	if (!route)
		return NULL;
	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	if (now.tv_sec >= route->found_s + ROUTE_LIFE_S) {
		route->count = 0;
		route->found_s = now.tv_sec;
		follow(stream, route, whole, MAX_LAYERS);
	}
	return route->count ? route : NULL;
}

void tip_routes_free(struct tip_stream *stream)
{
	while (stream->routes) {
		struct tip_route *route = stream->routes;

		stream->routes = route->next;
		free(route->segments);
		free(route);
	}
}
