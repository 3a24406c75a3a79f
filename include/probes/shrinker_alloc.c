// SPDX-License-Identifier: GPL-2.0
/* From 6.7 the kernel allocates shrinkers; before, callers embed them. */
#include <linux/mm.h>
#include <linux/shrinker.h>

static __maybe_unused struct shrinker *probe(void)
{
	return shrinker_alloc(0, "probe");
}
