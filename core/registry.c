// SPDX-License-Identifier: GPL-2.0
/* The policies that are loaded. */
#include "registry.h"

static LIST_HEAD(types);
static DEFINE_SPINLOCK(types_lock);

static struct sl_policy_type *find(const char *name)
{
	struct sl_policy_type *type;

	list_for_each_entry(type, &types, link)
		if (!strcmp(type->name, name))
			return type;
	return NULL;
}

int sl_policy_register(struct sl_policy_type *type)
{
	unsigned long flags;
	int error = -EEXIST;

	spin_lock_irqsave(&types_lock, flags);
	if (!find(type->name)) {
		list_add_tail(&type->link, &types);
		error = 0;
	}
	spin_unlock_irqrestore(&types_lock, flags);
	return error;
}
EXPORT_SYMBOL_GPL(sl_policy_register);

void sl_policy_unregister(struct sl_policy_type *type)
{
	unsigned long flags;

	spin_lock_irqsave(&types_lock, flags);
	list_del(&type->link);
	spin_unlock_irqrestore(&types_lock, flags);
}
EXPORT_SYMBOL_GPL(sl_policy_unregister);

static const struct sl_policy_type *get_loaded(const char *name)
{
	struct sl_policy_type *type;
	unsigned long flags;

	spin_lock_irqsave(&types_lock, flags);
	type = find(name);
	if (type && !try_module_get(type->owner))
		type = NULL;
	spin_unlock_irqrestore(&types_lock, flags);
	return type;
}

const struct sl_policy_type *sl_registry_get(const char *name)
{
	const struct sl_policy_type *type = get_loaded(name);

	if (type)
		return type;
	request_module("dm-seekless-%s", name);
	return get_loaded(name);
}

void sl_registry_put(const struct sl_policy_type *type)
{
	module_put(type->owner);
}
