/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HINTS_LOOKUP_H
#define HINTS_LOOKUP_H

#include "list.h"

/* Brings the directories and inodes of @entries into the kernel's caches. */
void hints_look_up(const struct hints_entry *entries, size_t count);

#endif
