// SPDX-License-Identifier: GPL-2.0
/* Table lines: refused with a reason, or working and printed so as to load. */
#include <lib/text/report.h>

#include "fuzz.h"

static void try_table(struct sim *sim, const char *line)
{
	char *printed;

	if (sim_load(sim, "%s", line)) {
		fuzz_check(sim_reason(sim) && *sim_reason(sim));
		sim_unload(sim);
		return;
	}
	fuzz_read_some(sim);

	/* The first word that is printed is the number of the others. */
	printed = need_memory(strdup(sim_table(sim)));
	fuzz_check(!sim_load(sim, "%s", strchrnul(printed, ' ')));
	fuzz_check(!strcmp(printed, sim_table(sim)));
	free(printed);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct sim *sim = fuzz_machine();

	fuzz_lines(data, size, sim, try_table);
	sim_destroy(sim);
	return 0;
}
