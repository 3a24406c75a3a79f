/* SPDX-License-Identifier: GPL-2.0 */
/* The options of every command that reads a trace. */
#ifndef TRACE_OPTIONS_H
#define TRACE_OPTIONS_H

#include <getopt.h>

#include "trace.h"

/* clang-format off */
#define TRACE_OPTIONS_HELP \
	"A TRACE is blktrace, blkparse, fio iolog, SPC, MSR Cambridge, DiskSim, FIU,\n" \
	"vscsi, or CSV with a header, compressed or not; - is standard input. Several\n" \
	"files are merged.\n" \
	"  --time-unit UNIT      s, ms, us or ns, where the trace does not say\n" \
	"  --response-unit UNIT  the same for response times\n" \
	"  --offset-unit UNIT    bytes, sectors, or a block size such as 4K\n" \
	"  --size-unit UNIT      the same for sizes\n" \
	"  --columns NAMES       a header to use, as in time_us,op,-,sector,bytes\n" \
	"  --device NAME         keep only this device, volume or file of the trace\n" \
	"  --skip-bad-lines      count lines that make no sense, and read on\n"
/* clang-format on */

/*
 * Like getopt_long(), but it also takes the options above, into @options.  It
 * returns '?' for one that is wrong, having said why.
 */
int trace_getopt(int argc, char **argv, const char *letters,
		 const struct option *own, struct trace_options *options);

#endif
