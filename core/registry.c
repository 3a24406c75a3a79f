// SPDX-License-Identifier: GPL-2.0
/* The policies whose modules are loaded. */
#include "registry.h"

#define MAX_TYPES 32

/* The lock covers the array, whose free entries are NULL, and the flag. */
static DEFINE_SPINLOCK(types_lock);
static const struct sl_policy_type *types[MAX_TYPES];
static bool defaults_loaded;

/* The entry of the type with this name or, for NULL, a free entry. */
static const struct sl_policy_type **find(const char *name)
{
	u32 i;

	lockdep_assert_held(&types_lock);
	for (i = 0; i < MAX_TYPES; i++)
		if (name ? types[i] && !strcmp(types[i]->name, name) :
			   !types[i])
			return &types[i];
	return NULL;
}

int sl_policy_register(const struct sl_policy_type *type)
{
	int error = type->init ? type->init() : 0;

	if (error)
		return error;
	spin_lock(&types_lock);
	if (find(type->name))
		error = -EEXIST;
	else if (!find(NULL))
		error = -ENOSPC;
	else
		*find(NULL) = type;
	spin_unlock(&types_lock);
	if (error && type->exit)
		type->exit();
	return error;
}
EXPORT_SYMBOL_GPL(sl_policy_register);

void sl_policy_unregister(const struct sl_policy_type *type)
{
	spin_lock(&types_lock);
	*find(type->name) = NULL;
	defaults_loaded = false;
	spin_unlock(&types_lock);
	if (type->exit)
		type->exit();
}
EXPORT_SYMBOL_GPL(sl_policy_unregister);

static const struct sl_policy_type *get_loaded(const char *name)
{
	const struct sl_policy_type **entry, *type = NULL;

	spin_lock(&types_lock);
	entry = find(name);
	if (entry && try_module_get((*entry)->owner))
		type = *entry;
	spin_unlock(&types_lock);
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

u32 sl_registry_get_defaults(const struct sl_policy_type **defaults, u32 room)
{
	bool loaded;
	u32 i, count = 0;

	/* modprobe loads every module that has the alias. */
	loaded = READ_ONCE(defaults_loaded) ||
		 !request_module("dm-seekless-default");
	spin_lock(&types_lock);
	defaults_loaded = loaded;
	for (i = 0; i < MAX_TYPES && count < room; i++)
		if (types[i] && types[i]->by_default &&
		    try_module_get(types[i]->owner))
			defaults[count++] = types[i];
	spin_unlock(&types_lock);
	return count;
}

void sl_registry_put(const struct sl_policy_type *type)
{
	module_put(type->owner);
}
