/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_STALL_H
#define SEEKLESS_STALL_H

#include <seekless/request.h>

struct sl_engine;

#define SL_AVOIDED_RANGES 32

/**
 * struct sl_stalls - commands that do not end, and what is learned from them
 * @ios: those in flight that the dispatcher no longer waits for
 * @nr_fetches: how many of them are fetches
 * @avoided: a ring of the places where a read failed or took very long
 * @nr_avoided: how many have ever been added to it
 * @barred_until_ns: nothing is prefetched for a throttled issuer until then
 * @idle_class: which issuers have the idle I/O priority
 * @normal_ns: when the latest request of any other priority arrived
 */
struct sl_stalls {
	struct list_head ios;
	u32 nr_fetches;
	struct {
		u64 position;
		u32 sectors;
	} avoided[SL_AVOIDED_RANGES];
	u32 nr_avoided;
	u64 barred_until_ns[SL_ISSUERS];
	bool idle_class[SL_ISSUERS];
	u64 normal_ns;
};

/* Lets the dispatcher go on as if this command were not in flight. */
void sl_stall_ignore(struct sl_engine *engine, struct sl_io *io);

/* Ignores the commands that are overdue.  Returns when the next one will be. */
u64 sl_stalls_check(struct sl_engine *engine, u64 now_ns);

void sl_stalls_request(struct sl_engine *engine,
		       const struct sl_request *request);
void sl_stalls_completed(struct sl_engine *engine, const struct sl_io *io);

/* Whether only a read that needs these very sectors may go there. */
bool sl_is_avoided(const struct sl_engine *engine, u64 position, u64 sectors);

bool sl_issuer_may_prefetch(const struct sl_engine *engine, u8 issuer,
			    u64 now_ns);

#endif
