/* SPDX-License-Identifier: GPL-2.0 */
/* Programs that disclose reads to dm-tip, and do not always keep their word. */
#ifndef TESTS_SIM_HINTS_H
#define TESTS_SIM_HINTS_H

#include <dm-tip/client.h>

#include "rig.h"

#define NR_HINTERS 3

struct hinters {
	struct dm_tip_client clients[NR_HINTERS];
	u32 ranges[NR_HINTERS];
};

void hinters_open(struct hinters *hinters);
void hinters_close(struct hinters *hinters);

/* One of them hints, cancels or starts anew. */
void hinters_act(struct hinters *hinters, struct rig *rig);

/* Hints whatever the clients are in the middle of. */
void hinters_chase_requests(struct hinters *hinters, struct rig *rig);

#endif
