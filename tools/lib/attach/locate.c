// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include <lib/block/identifier.h>
#include "locate.h"
#include <lib/mapper/mapper.h>
#include <lib/mapper/name.h>
#include <lib/mapper/uuid.h>

struct name_search {
	const char *name;
	struct block *found;
};

static bool has_name(const struct block *block, void *context)
{
	struct name_search *search = context;
	char shown[MAPPER_SHOWN_BYTES];

	if (!block->is_mapper)
		return false;
	*search->found = *block;
	mapper_name_show(basename(block->path), shown);
	return !strcmp(search->name, basename(block->path)) ||
	       !strcmp(search->name, shown);
}

bool attach_resolve(const char *word, struct block *block)
{
	struct name_search search = { word, block };

	return block_each(has_name, &search) || !block_find(word, block);
}

static bool is_attached(const struct block *block, struct block *attached)
{
	struct mapper_table status = {};
	bool found = mapper_is_top(block->mapper_uuid);

	if (!found && block->is_mapper &&
	    !mapper_read_status(block->dev, &status))
		found = mapper_table_find(&status, SEEKLESS_TARGET);
	mapper_table_free(&status);
	if (found)
		*attached = *block;
	return found;
}

static bool leads_to_target(const struct block *holder, void *attached)
{
	if (mapper_is_hidden(holder->mapper_uuid))
		return block_each_holder(holder, leads_to_target, attached);
	return is_attached(holder, attached);
}

bool attach_locate(const struct block *block, struct block *attached)
{
	return is_attached(block, attached) ||
	       block_each_holder(block, leads_to_target, attached);
}
