/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_CORE_REQUEST_H
#define SEEKLESS_CORE_REQUEST_H

#include "engine.h"

/*
 * The block that a read waited for has come or failed.  Returns true if all
 * its data is there; otherwise it waits again or goes to the disk itself.
 */
bool sl_request_woken(struct sl_engine *engine, struct sl_request *request);

/* Copies to the reader and unpins.  Called without the lock. */
void sl_request_copy(struct sl_engine *engine, struct sl_request *request);

#endif
