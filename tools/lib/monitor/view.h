/* SPDX-License-Identifier: GPL-2.0 */
/* Samples, as tables for people. */
#ifndef MONITOR_VIEW_H
#define MONITOR_VIEW_H

#include <stdio.h>

#include "sample.h"

/* One row for each device, with its totals. */
void monitor_print_totals(const struct monitor_sample *sample, FILE *out);

/* Every word of each device's status. */
void monitor_print_words(const struct monitor_sample *sample, FILE *out);

/* One row for each device, with its rates from @before to @after. */
void monitor_print_rates(const struct monitor_sample *before,
			 const struct monitor_sample *after, double seconds,
			 FILE *out);

/* monitor_json() of @after, with those rates added to each device. */
struct json_object *monitor_rates_json(const struct monitor_sample *before,
				       const struct monitor_sample *after,
				       double seconds);

#endif
