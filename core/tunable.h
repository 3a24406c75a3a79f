/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_TUNABLE_H
#define SEEKLESS_TUNABLE_H

#include "engine.h"

/* A tunable of one engine.  @policy is NULL for the core's. */
struct sl_setting {
	const struct sl_tunable *tunable;
	struct sl_policy *policy;
	u32 *value;
};

void sl_tunables_reset(struct sl_engine *engine);
bool sl_tunable_find(struct sl_engine *engine, const char *name,
		     struct sl_setting *setting);

/* Checks @text against the tunable's range, and logs that if it is outside. */
int sl_tunable_parse(struct sl_engine *engine, const struct sl_tunable *tunable,
		     const char *text, u32 *value, const char **reason);

/* Adds " name:value" for each that is not at its default, and counts them. */
u32 sl_tunables_print(struct sl_engine *engine, struct sl_text *text);

#endif
