/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_SHARE_H
#define SEEKLESS_SHARE_H

#include <seekless/cache.h>

/* Closes the periods that have ended by access number @accesses. */
u32 sl_share_refresh(struct sl_share *share, u64 accesses);

#endif
