// SPDX-License-Identifier: GPL-2.0
/* Messages: one that is refused says why and changes nothing. */
#include <lib/text/report.h>

#include "fuzz.h"

static void try_message(struct sim *sim, const char *line)
{
	char *before = need_memory(strdup(sim_table(sim)));

	if (sim_message(sim, "%s", line)) {
		fuzz_check(sim_reason(sim) && *sim_reason(sim));
		fuzz_check(!strcmp(before, sim_table(sim)));
	} else {
		fuzz_read_some(sim);
	}
	free(before);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct sim *sim = fuzz_machine();

	fuzz_check(!sim_load(sim, "step tip near alis:area cache_mb:2"));
	fuzz_lines(data, size, sim, try_message);
	sim_destroy(sim);
	return 0;
}
