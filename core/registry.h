/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_REGISTRY_H
#define SEEKLESS_REGISTRY_H

#include <seekless/policy.h>

/* Finds a policy, loading its module if need be, and keeps that loaded. */
const struct sl_policy_type *sl_registry_get(const char *name);
void sl_registry_put(const struct sl_policy_type *type);

#endif
