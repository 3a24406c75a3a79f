/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The gate holds writes back while the area's metadata must not be overtaken
 * by them.  It never stops a write that has begun.
 */
#ifndef ALIS_GATE_H
#define ALIS_GATE_H

#include <seekless/transfer.h>

struct alis;

/**
 * struct alis_gate - under the lock
 * @nr_writes: writes and erases that have arrived and not ended
 * @held: those of them that wait here
 * @refused: those that work() is to fail
 */
struct alis_gate {
	bool closed;
	u32 nr_writes;
	u32 nr_held;
	struct list_head held;
	struct list_head refused;
};

void alis_gate_init(struct alis_gate *gate);

/* These need the lock. */
void alis_gate_count(struct alis *alis, bool completed);
bool alis_gate_holds(struct alis *alis, const struct sl_route *route);
void alis_gate_refuse(struct alis *alis, struct sl_request *request);

/*
 * Returns true if no write is under way.  Otherwise work() is called when that
 * is so, and should ask again.
 */
bool alis_gate_close(struct alis *alis);

/* Returns whether anything had been waiting. */
bool alis_gate_open(struct alis *alis);
void alis_gate_fail_refused(struct alis *alis);

#endif
