// SPDX-License-Identifier: GPL-2.0
/* The optional arguments of a table line, read and written. */
#include "table.h"
#include "engine.h"
#include "registry.h"
#include "tunable.h"

#define TRUST_COPIES "trust_copies"

static const char *const default_policies[] = { "step", "tip" };

/* "name" or "name:value".  No real name is long enough to be cut short. */
struct argument {
	char name[40];
	const char *value;
};

static struct argument split(const char *word)
{
	size_t length = strcspn(word, ":");
	struct argument argument = {
		.value = word[length] ? word + length + 1 : NULL,
	};

	memcpy(argument.name, word, min(length, sizeof(argument.name) - 1));
	return argument;
}

/* Tunables of policies have a '_' in their names, and policies have none. */
static bool names_policy(struct sl_engine *engine, const char *name)
{
	struct sl_setting setting;

	return !strchr(name, '_') && !sl_tunable_find(engine, name, &setting);
}

static const char *objection(struct sl_engine *engine,
			     const struct sl_policy_type *type,
			     const char *area_name)
{
	struct sl_policy *other;

	sl_for_each_policy(engine, other)
		if (other->type == type)
			return "A policy is named twice";
	if (engine->nr_policies == SL_MAX_POLICIES)
		return "Too many policies";
	if (!type->needs_area)
		return area_name ? "The policy takes no value" : NULL;
	if (!area_name || !*area_name)
		return "The policy needs an area, as in <policy>:<device>";
	return engine->area_policy ? "Only one policy may have an area" : NULL;
}

static void insert_in_order(struct sl_engine *engine, struct sl_policy *policy)
{
	struct sl_policy **policies = engine->policies;
	u32 at = engine->nr_policies++;

	for (; at && policies[at - 1]->type->order > policy->type->order;
	     at--) {
		policies[at] = policies[at - 1];
		policies[at]->index = at;
	}
	policies[at] = policy;
	policy->index = at;
}

static int add_policy(struct sl_engine *engine, const char *name,
		      const char *area_name, const char **reason)
{
	const struct sl_policy_type *type = sl_registry_get(name);
	struct sl_host *host = engine->host;
	struct sl_policy *policy;

	if (!type) {
		*reason =
			"Unknown argument, or a policy whose module is missing";
		return -EINVAL;
	}
	*reason = objection(engine, type, area_name);
	if (*reason) {
		sl_registry_put(type);
		return -EINVAL;
	}
	policy = kvzalloc(type->size, GFP_KERNEL);
	if (!policy) {
		sl_registry_put(type);
		*reason = "Cannot allocate a policy";
		return -ENOMEM;
	}
	policy->type = type;
	policy->engine = engine;
	policy->lock = &engine->lock;
	policy->setup = &engine->setup;
	policy->disk = &engine->meter.disk;
	policy->propose_ns = SL_NEVER;
	policy->work_ns = SL_NEVER;
	insert_in_order(engine, policy);
	if (!type->needs_area)
		return 0;
	engine->area_policy = policy;
	return host->ops->open_area(host, area_name, &engine->setup, reason);
}

static int refuse(struct sl_engine *engine, const char *word, int error)
{
	sl_engine_log(engine, SL_LOG_ERROR, "cannot use '%.64s'", word);
	return error;
}

static int add_policies(struct sl_engine *engine, unsigned int argc,
			char **argv, const char **reason)
{
	unsigned int i;
	int error;

	for (i = 0; i < argc; i++) {
		struct argument argument = split(argv[i]);

		if (!names_policy(engine, argument.name))
			continue;
		error = add_policy(engine, argument.name, argument.value,
				   reason);
		if (error)
			return refuse(engine, argv[i], error);
	}
	if (engine->nr_policies)
		return 0;
	for (i = 0; i < ARRAY_SIZE(default_policies); i++) {
		error = add_policy(engine, default_policies[i], NULL, reason);
		if (error)
			return refuse(engine, default_policies[i], error);
	}
	return 0;
}

static int apply_option(struct sl_engine *engine, const char *word,
			const char **reason)
{
	struct argument argument = split(word);
	struct sl_setting setting;

	if (!strcmp(word, TRUST_COPIES)) {
		engine->setup.trust_copies = true;
		return 0;
	}
	if (names_policy(engine, argument.name))
		return 0;
	if (!sl_tunable_find(engine, argument.name, &setting)) {
		*reason = "Unknown tunable, or its policy is not in the table";
		return refuse(engine, word, -EINVAL);
	}
	return sl_tunable_parse(engine, setting.tunable,
				argument.value ? argument.value : "",
				setting.value, reason);
}

int sl_table_parse(struct sl_engine *engine, unsigned int argc, char **argv,
		   const char **reason)
{
	int error = add_policies(engine, argc, argv, reason);
	unsigned int i;

	sl_tunables_reset(engine);
	for (i = 0; i < argc && !error; i++)
		error = apply_option(engine, argv[i], reason);
	if (engine->tunables.members)
		engine->setup.members = engine->tunables.members;
	return error;
}

static u32 print_arguments(struct sl_engine *engine, const char *area_name,
			   struct sl_text *text)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy) {
		sl_text_add(text, " %s", policy->type->name);
		if (policy->type->needs_area)
			sl_text_add(text, ":%s", area_name);
	}
	if (engine->setup.trust_copies)
		sl_text_add(text, " " TRUST_COPIES);
	return engine->nr_policies + engine->setup.trust_copies +
	       sl_tunables_print(engine, text);
}

void sl_engine_table(struct sl_engine *engine, const char *area_name,
		     struct sl_text *text)
{
	struct sl_text nowhere = {};
	unsigned long flags;

	spin_lock_irqsave(&engine->lock, flags);
	sl_text_add(text, "%u", print_arguments(engine, area_name, &nowhere));
	print_arguments(engine, area_name, text);
	spin_unlock_irqrestore(&engine->lock, flags);
}
