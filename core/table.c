// SPDX-License-Identifier: GPL-2.0
/* The optional arguments of a table line, read and written. */
#include "table.h"
#include "registry.h"
#include "tunable.h"

#define TRUST_COPIES "trust_copies"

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

/* Returns why the table cannot have this policy, or NULL. */
static const char *validate_policy(struct sl_engine *engine,
				   const struct sl_policy_type *type,
				   const char *area_name)
{
	struct sl_policy *other;

	sl_for_each_policy(engine, other)
		if (other->type == type)
			return "A policy is named twice";
	if (engine->nr_policies == SL_MAX_POLICIES)
		return "Too many policies";
	if (!type->remapper)
		return area_name ? "The policy takes no value" : NULL;
	if (!area_name || !*area_name)
		return "The policy needs an area, as in <policy>:<device>";
	return engine->remapper ? "Only one policy may have an area" : NULL;
}

static void insert_in_order(struct sl_engine *engine, struct sl_policy *policy)
{
	struct sl_policy **policies = engine->policies;
	u32 at = engine->nr_policies++;

	for (; at && policies[at - 1]->type->order > policy->type->order;
	     at--) {
		policies[at] = policies[at - 1];
		sl_state_of(policies[at])->index = at;
	}
	policies[at] = policy;
	sl_state_of(policy)->index = at;
}

/* Takes over the reference to @type, also on failure. */
static int add_policy(struct sl_engine *engine,
		      const struct sl_policy_type *type, const char *area_name,
		      const char **reason)
{
	struct sl_host *host = engine->host;
	struct sl_policy_state *state;

	*reason = validate_policy(engine, type, area_name);
	if (*reason) {
		sl_registry_put(type);
		return -EINVAL;
	}
	state = kvzalloc(offsetof(struct sl_policy_state, policy) + type->size,
			 GFP_KERNEL);
	if (!state) {
		sl_registry_put(type);
		*reason = "Cannot allocate a policy";
		return -ENOMEM;
	}
	state->engine = engine;
	state->prefetch_ns = SL_NEVER;
	state->work_ns = SL_NEVER;
	state->policy.type = type;
	state->policy.setup = &engine->setup;
	state->policy.disk = &engine->disk;
	state->policy.lock = &engine->lock;
	insert_in_order(engine, &state->policy);
	if (!type->remapper)
		return 0;
	engine->remapper = &state->policy;
	return host->ops->open_area(host, area_name, &engine->setup, reason);
}

static int add_named_policy(struct sl_engine *engine,
			    const struct argument *argument,
			    const char **reason)
{
	const struct sl_policy_type *type = sl_registry_get(argument->name);

	if (type)
		return add_policy(engine, type, argument->value, reason);
	*reason = "Unknown argument, or a policy whose module is missing";
	return -EINVAL;
}

static int add_default_policies(struct sl_engine *engine, const char **reason)
{
	const struct sl_policy_type *types[SL_MAX_POLICIES];
	u32 count = sl_registry_get_defaults(types, ARRAY_SIZE(types));
	int error = 0;

	if (!count) {
		*reason = "The modules of the default policies are missing";
		return -EINVAL;
	}
	while (count--)
		if (error)
			sl_registry_put(types[count]);
		else
			error = add_policy(engine, types[count], NULL, reason);
	return error;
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
		error = add_named_policy(engine, &argument, reason);
		if (error)
			return refuse(engine, argv[i], error);
	}
	return engine->nr_policies ? 0 : add_default_policies(engine, reason);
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
		if (policy->type->remapper)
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

	spin_lock(&engine->lock);
	sl_text_add(text, "%u", print_arguments(engine, area_name, &nowhere));
	print_arguments(engine, area_name, text);
	spin_unlock(&engine->lock);
}
