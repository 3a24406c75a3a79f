// SPDX-License-Identifier: GPL-2.0
/* Named numbers, the core's and the policies'. */
#include "tunable.h"

#define CORE_TUNABLE(field, ...)                                         \
	{                                                                \
#field, offsetof(struct sl_tunables, field), __VA_ARGS__ \
	}

static const struct sl_tunable core_tunables[] = {
	/* Unless it is given, the size follows from RAM. */
	CORE_TUNABLE(cache_mb, .min = 1, .initial = 0, .max = 262144),
	CORE_TUNABLE(backoff, .min = 0, .initial = 1, .max = 1),
	CORE_TUNABLE(members, .min = 0, .initial = 0, .max = 256,
		     .table_only = true),
	CORE_TUNABLE(prefetch_ms, .min = 1, .initial = 12, .max = 1000),
	CORE_TUNABLE(yield_ms, .min = 1, .initial = 100, .max = 10000),
	CORE_TUNABLE(share, .min = 5, .initial = 50, .max = 95),
	{}
};

/* Fills in the engine's @index-th tunable, if it has so many. */
static bool nth_setting(struct sl_engine *engine, u32 index,
			struct sl_setting *setting)
{
	const struct sl_tunable *tunable = core_tunables;
	struct sl_policy *policy = NULL;
	char *base = (char *)&engine->tunables;
	u32 next_policy = 0;

	for (;;) {
		for (; tunable && tunable->name; tunable++) {
			if (index--)
				continue;
			setting->tunable = tunable;
			setting->policy = policy;
			setting->value = (u32 *)(base + tunable->offset);
			return true;
		}
		if (next_policy == engine->nr_policies)
			return false;
		policy = engine->policies[next_policy++];
		tunable = policy->type->tunables;
		base = (char *)policy;
	}
}

void sl_tunables_reset(struct sl_engine *engine)
{
	struct sl_setting setting;
	u32 i;

	for (i = 0; nth_setting(engine, i, &setting); i++)
		*setting.value = setting.tunable->initial;
}

bool sl_tunable_find(struct sl_engine *engine, const char *name,
		     struct sl_setting *setting)
{
	u32 i;

	for (i = 0; nth_setting(engine, i, setting); i++)
		if (!strcmp(setting->tunable->name, name))
			return true;
	return false;
}

static int parse_word(struct sl_engine *engine,
		      const struct sl_tunable *tunable, const char *text,
		      u32 *value)
{
	char buffer[96];
	struct sl_text choices = { .buffer = buffer, .size = sizeof(buffer) };

	for (*value = 0; *value <= tunable->max; ++*value) {
		if (!strcmp(tunable->words[*value], text))
			return 0;
		sl_text_add(&choices, " %s", tunable->words[*value]);
	}
	sl_engine_log(engine, SL_LOG_ERROR,
		      "%s is '%.32s' but must be one of:%s", tunable->name,
		      text, buffer);
	return -EINVAL;
}

int sl_tunable_parse(struct sl_engine *engine, const struct sl_tunable *tunable,
		     const char *text, u32 *value, const char **reason)
{
	*reason = "Invalid value for a tunable";
	if (tunable->words)
		return parse_word(engine, tunable, text, value);
	if (!kstrtou32(text, 10, value) && *value >= tunable->min &&
	    *value <= tunable->max)
		return 0;
	sl_engine_log(engine, SL_LOG_ERROR,
		      "%s is '%.32s' but must be a number from %u to %u",
		      tunable->name, text, tunable->min, tunable->max);
	return -EINVAL;
}

u32 sl_tunables_print(struct sl_engine *engine, struct sl_text *text)
{
	struct sl_setting setting;
	u32 i, count = 0;

	for (i = 0; nth_setting(engine, i, &setting); i++) {
		const struct sl_tunable *tunable = setting.tunable;

		if (*setting.value == tunable->initial)
			continue;
		count++;
		sl_text_add(text, " %s:", tunable->name);
		if (tunable->words)
			sl_text_add(text, "%s", tunable->words[*setting.value]);
		else
			sl_text_add(text, "%u", *setting.value);
	}
	return count;
}
