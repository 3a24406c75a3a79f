// SPDX-License-Identifier: GPL-2.0
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>
#include "lease.h"
#include "swap.h"

#define OWNER_WORD "owner "

static const char user_suffix[] = HIDDEN_SUFFIX HIDDEN_AREA;

/* Returns "<device> <offset>" of a linear or an owner's segment, or NULL. */
static const char *destination_of(const struct mapper_segment *segment)
{
	if (!strcmp(segment->target, "linear"))
		return segment->words;
	if (!strcmp(segment->target, LEASE_TARGET) &&
	    !strncmp(segment->words, OWNER_WORD, strlen(OWNER_WORD)))
		return segment->words + strlen(OWNER_WORD);
	return NULL;
}

/* Fills @to with @from's mapping in another target, or leaves it empty. */
static bool convert(const struct mapper_table *from, const char *target,
		    const char *prefix, struct mapper_table *to)
{
	size_t i;

	for (i = 0; i < from->count; i++) {
		const char *destination = destination_of(&from->segments[i]);

		if (!destination) {
			mapper_table_free(to);
			break;
		}
		mapper_table_add(to, from->segments[i].sectors, target, "%s%s",
				 prefix, destination);
	}
	return to->count;
}

int attach_plan_lease(struct attach_plan *plan, const struct block *area)
{
	struct mapper_table table = {}, *owner = &plan->area_table;
	bool possible;
	size_t i;

	if (plan->shape != ATTACH_IN_VOLUME ||
	    !mapper_in_same_group(plan->disk.mapper_uuid, area->mapper_uuid))
		return EXIT_OK;
	possible = mapper_has_target(LEASE_TARGET) &&
		   !mapper_read_table(area->dev, &table) &&
		   convert(&table, LEASE_TARGET, OWNER_WORD, owner);
	mapper_table_free(&table);
	if (!possible) {
		warning("%s will hold its area open, so 'vgchange -an' will fail until that volume is inactive; a linear area and the module dm-lease avoid this",
			plan->disk.path);
		return EXIT_OK;
	}
	if (attach_check_not_moving(area)) {
		mapper_table_free(owner);
		return EXIT_REFUSED;
	}
	attach_name_hidden(&plan->hidden_area, basename(area->path),
			   HIDDEN_AREA, area->mapper_uuid);
	for (i = 0; i < owner->count; i++)
		mapper_table_add(&plan->hidden_area.table,
				 owner->segments[i].sectors, LEASE_TARGET,
				 "user " DEV_FORMAT, major(area->dev),
				 minor(area->dev));
	return EXIT_OK;
}

static bool is_user(const struct block *below, void *user)
{
	*(struct block *)user = *below;
	return mapper_uuid_begins(below->mapper_uuid, LVM_UUID) &&
	       strstr(below->mapper_uuid, user_suffix);
}

bool attach_lease_find_owner(const struct block *attached, struct block *area)
{
	struct block user;

	if (block_each_below(attached, is_user, &user)) {
		*strstr(user.mapper_uuid, user_suffix) = '\0';
		if (block_get_by_mapper_uuid(user.mapper_uuid, area))
			return true;
	}
	*area = (struct block){};
	return false;
}

static bool has_state(dev_t dev, const char *state)
{
	struct mapper_table status = {};
	const struct mapper_segment *segment;
	bool found;

	mapper_read_status(dev, &status);
	segment = mapper_table_find(&status, LEASE_TARGET);
	found = segment && !strcmp(segment->words, state);
	mapper_table_free(&status);
	return found;
}

bool attach_lease_is_revoked(const struct block *attached)
{
	struct block user;

	return block_each_below(attached, is_user, &user) &&
	       has_state(user.dev, "revoked");
}

/* A free owner works as a linear table does, so a failure here loses nothing. */
void attach_lease_restore_owner(const struct block *area)
{
	struct mapper_table table = {}, linear = {};
	struct mapper_device device;

	if (!mapper_get(area->dev, &device) && !device.changing &&
	    has_state(area->dev, "free") &&
	    !mapper_read_table(area->dev, &table) &&
	    convert(&table, "linear", "", &linear))
		attach_swap(area->dev, &linear);
	mapper_table_free(&table);
	mapper_table_free(&linear);
}
