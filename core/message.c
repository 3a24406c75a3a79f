// SPDX-License-Identifier: GPL-2.0
/* What "dmsetup message" can ask for. */
#include "engine.h"
#include "tunable.h"

static int set_tunable(struct sl_engine *engine, const char *name,
		       const char *text, const char **reason)
{
	struct sl_setting setting;
	u32 value;

	if (!sl_tunable_find(engine, name, &setting)) {
		*reason = "Unknown tunable";
		return -EINVAL;
	}
	if (setting.tunable->table_only) {
		*reason = "Only a new table can change this tunable";
		return -EINVAL;
	}
	if (sl_tunable_parse(engine, setting.tunable, text, &value, reason))
		return -EINVAL;

	spin_lock(&engine->lock);
	*setting.value = value;
	if (setting.policy && setting.policy->type->retuned)
		setting.policy->type->retuned(setting.policy);
	sl_bypass_close(engine);
	spin_unlock(&engine->lock);
	sl_engine_resize(engine);
	return 0;
}

static int ask_policies(struct sl_engine *engine, unsigned int argc,
			char **argv, const char **reason)
{
	struct sl_policy *policy;
	int error = -ENOENT;

	*reason = "A policy refused the message";
	spin_lock(&engine->lock);
	sl_for_each_policy(engine, policy)
		if (error == -ENOENT && policy->type->message)
			error = policy->type->message(policy, argc, argv,
						      reason);
	spin_unlock(&engine->lock);
	if (error != -ENOENT)
		return error;
	*reason = "Unknown message, or its policy is not in the table";
	return -EINVAL;
}

int sl_engine_message(struct sl_engine *engine, unsigned int argc, char **argv,
		      const char **reason)
{
	if (!argc) {
		*reason = "Empty message";
		return -EINVAL;
	}
	if (!strcmp(argv[0], "set")) {
		if (argc == 3)
			return set_tunable(engine, argv[1], argv[2], reason);
		*reason = "Usage: set <tunable> <value>";
		return -EINVAL;
	}
	if (!strcmp(argv[0], "drop_cache")) {
		if (argc == 1) {
			sl_engine_drop_cache(engine);
			return 0;
		}
		*reason = "drop_cache takes no argument";
		return -EINVAL;
	}
	return ask_policies(engine, argc, argv, reason);
}
