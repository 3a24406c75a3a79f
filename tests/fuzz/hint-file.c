// SPDX-License-Identifier: GPL-2.0
/* Hint files: what is accepted can be written, and reads back the same. */
#include <lib/hints/list.h>
#include <lib/text/report.h>

#include "fuzz.h"

static void check_round_trip(const struct hints_list *list)
{
	struct hints_list again = { 0 };
	size_t size, i;
	char *text;
	FILE *out = need_memory(open_memstream(&text, &size));

	hints_write_file(list, out);
	fclose(out);
	fuzz_check(hints_read_file(&again, fuzz_file((u8 *)text, size)) ==
		   EXIT_OK);
	fuzz_check(again.count == list->count);
	for (i = 0; i < list->count; i++) {
		const struct hints_entry *a = &list->entries[i],
					 *b = &again.entries[i];

		fuzz_check(!strcmp(a->path, b->path) && a->kind == b->kind);
		fuzz_check(a->offset == b->offset && a->length == b->length);
	}
	hints_list_free(&again);
	free(text);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct hints_list list = { 0 };

	if (hints_read_file(&list, fuzz_file(data, size)) == EXIT_OK)
		check_round_trip(&list);
	hints_list_free(&list);
	return 0;
}
