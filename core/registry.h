/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_REGISTRY_H
#define SEEKLESS_REGISTRY_H

#include <seekless/policy.h>

/* Finds a policy, loading its module if need be, and keeps that loaded. */
const struct sl_policy_type *sl_registry_get(const char *name);

/* Likewise up to @room of those that run by default.  Returns how many. */
u32 sl_registry_get_defaults(const struct sl_policy_type **defaults, u32 room);

void sl_registry_put(const struct sl_policy_type *type);

#endif
