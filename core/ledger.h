/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_LEDGER_H
#define SEEKLESS_LEDGER_H

#include <seekless/policy.h>

/* A prefetched block has been sent to the disk. */
void sl_ledger_fetched(struct sl_engine *engine, const struct sl_block *block);

/* Nobody expects the block to be read: if nobody has, it was a waste. */
void sl_ledger_write_off(struct sl_engine *engine, struct sl_block *block);

/* Demand kept the disk busy this long, which earns every policy a retry. */
void sl_ledger_refill(struct sl_engine *engine, u64 service_ns);

/* Restores the credit that a policy starts with. */
void sl_ledger_forgive(struct sl_policy *policy);

#endif
