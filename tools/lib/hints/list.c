// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "list.h"

int hints_list_add(struct hints_list *list, struct hints_entry entry)
{
	char *before = list->count ? list->entries[list->count - 1].path : NULL;

	if (list->count == HINTS_MAX_ENTRIES)
		return -E2BIG;
	if (list->count == list->room) {
		size_t room = list->room ? 2 * list->room : 1024;
		struct hints_entry *grown = reallocarray(list->entries, room,
							 sizeof(*grown));

		if (!grown)
			return -ENOMEM;
		list->entries = grown;
		list->room = room;
	}
	entry.path = before && !strcmp(before, entry.path) ? before :
							     strdup(entry.path);
	if (!entry.path)
		return -ENOMEM;
	list->entries[list->count++] = entry;
	return 0;
}

void hints_list_free(struct hints_list *list)
{
	size_t i;

	for (i = 0; i < list->count; i++)
		if (i + 1 == list->count ||
		    list->entries[i].path != list->entries[i + 1].path)
			free(list->entries[i].path);
	free(list->entries);
	*list = (struct hints_list){};
}
