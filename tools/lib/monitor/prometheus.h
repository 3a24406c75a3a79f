/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MONITOR_PROMETHEUS_H
#define MONITOR_PROMETHEUS_H

#include <stdio.h>

#include "sample.h"

/* Writes version 0.0.4 of the text exposition format, in base units. */
void monitor_print_prometheus(const struct monitor_sample *sample, FILE *out);

#endif
