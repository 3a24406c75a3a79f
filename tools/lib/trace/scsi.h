/* SPDX-License-Identifier: GPL-2.0 */
/* The SCSI commands that are requests; the numbers are from T10's SBC. */
#ifndef TRACE_SCSI_H
#define TRACE_SCSI_H

#include "trace.h"

/*
 * Returns false for any other command.  That includes UNMAP and WRITE SAME,
 * whose transfer length says nothing of the range that they cover.
 */
static inline bool scsi_set_op(u32 opcode, struct trace_request *request)
{
	switch (opcode) {
	case 0x08: /* READ (6), (10), (12) and (16) */
	case 0x28:
	case 0xa8:
	case 0x88:
		request->op = SL_READ;
		return true;
	case 0x0a: /* WRITE (6), (10), (12) and (16) */
	case 0x2a:
	case 0xaa:
	case 0x8a:
	case 0x2e: /* WRITE AND VERIFY (10), (12) and (16) */
	case 0xae:
	case 0x8e:
		request->op = SL_WRITE;
		return true;
	case 0x35: /* SYNCHRONIZE CACHE (10) and (16) */
	case 0x91:
		request->op = SL_FLUSH;
		return true;
	default:
		return false;
	}
}

#endif
