/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints.  Sectors count from the start of the target or of the area. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM seekless

#if !defined(SEEKLESS_EVENTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define SEEKLESS_EVENTS_H

#include <linux/tracepoint.h>

#include "../host.h"

/* clang-format off */
TRACE_DEFINE_ENUM(SL_READ);
TRACE_DEFINE_ENUM(SL_WRITE);
TRACE_DEFINE_ENUM(SL_ERASE);
TRACE_DEFINE_ENUM(SL_FLUSH);
TRACE_DEFINE_ENUM(SL_PASS);
TRACE_DEFINE_ENUM(SL_PASS_COPY);
TRACE_DEFINE_ENUM(SL_HIT);
TRACE_DEFINE_ENUM(SL_TAKEN);
TRACE_DEFINE_ENUM(SL_IO_DEMAND);
TRACE_DEFINE_ENUM(SL_IO_PROMOTED);
TRACE_DEFINE_ENUM(SL_IO_PREFETCH);
TRACE_DEFINE_ENUM(SL_IO_BACKGROUND);

#define seekless_show_op(op) \
	__print_symbolic(op, { SL_READ, "read" }, { SL_WRITE, "write" }, \
			 { SL_ERASE, "erase" }, { SL_FLUSH, "flush" })

TRACE_EVENT(seekless_request,
	    TP_PROTO(dev_t dev, const struct sl_request *request,
		     enum sl_verdict verdict),
	    TP_ARGS(dev, request, verdict),
	    TP_STRUCT__entry(__field(dev_t, dev)
			     __field(u32, sectors)
			     __field(u64, sector)
			     __field(u8, op)
			     __field(u8, verdict)
			     __field(u8, hinted)),
	    TP_fast_assign(__entry->dev = dev;
			   __entry->sectors = request->sectors;
			   __entry->sector = request->sector;
			   __entry->op = request->op;
			   __entry->verdict = verdict;
			   __entry->hinted = request->claimed;),
	    TP_printk("%u:%u %s %llu+%u %s hinted=%u", MAJOR(__entry->dev),
		      MINOR(__entry->dev), seekless_show_op(__entry->op),
		      __entry->sector, __entry->sectors,
		      __print_symbolic(__entry->verdict, { SL_PASS, "pass" },
				       { SL_PASS_COPY, "keep" },
				       { SL_HIT, "hit" }, { SL_TAKEN, "wait" }),
		      __entry->hinted));

TRACE_EVENT(seekless_issue,
	    TP_PROTO(dev_t dev, const struct sl_io *io),
	    TP_ARGS(dev, io),
	    TP_STRUCT__entry(__field(dev_t, dev)
			     __field(u32, sectors)
			     __field(u64, sector)
			     __field(u8, op)
			     __field(u8, io_class)
			     __field(u8, area)),
	    TP_fast_assign(__entry->dev = dev;
			   __entry->sectors = io->sectors;
			   __entry->sector = io->place.sector;
			   __entry->op = io->op;
			   __entry->io_class = io->class;
			   __entry->area = io->place.device == SL_AREA;),
	    TP_printk("%u:%u %s %s %llu+%u %s", MAJOR(__entry->dev),
		      MINOR(__entry->dev), seekless_show_op(__entry->op),
		      __entry->area ? "area" : "origin", __entry->sector,
		      __entry->sectors,
		      __print_symbolic(__entry->io_class,
				       { SL_IO_DEMAND, "demand" },
				       { SL_IO_PROMOTED, "promoted" },
				       { SL_IO_PREFETCH, "prefetch" },
				       { SL_IO_BACKGROUND, "background" })));

TRACE_EVENT(seekless_evict,
	    TP_PROTO(dev_t dev, const struct sl_block *block, sl_value_t bid),
	    TP_ARGS(dev, block, bid),
	    TP_STRUCT__entry(__field(dev_t, dev)
			     __field(u8, unread)
			     __field(u64, sector)
			     __field(u64, cost)
			     __field(u64, bid)),
	    TP_fast_assign(__entry->dev = dev;
			   __entry->unread = block->unread;
			   __entry->sector = sl_block_sector(block->number);
			   __entry->cost = block->owner->cost;
			   __entry->bid = bid;),
	    TP_printk("%u:%u %llu cost=%llu bid=%llu unread=%u",
		      MAJOR(__entry->dev), MINOR(__entry->dev), __entry->sector,
		      __entry->cost, __entry->bid, __entry->unread));

TRACE_EVENT(seekless_decision,
	    TP_PROTO(dev_t dev, const char *policy, const char *what,
		     sector_t sector, u32 sectors, u64 value),
	    TP_ARGS(dev, policy, what, sector, sectors, value),
	    TP_STRUCT__entry(__field(dev_t, dev)
			     __field(u32, sectors)
			     __field(u64, sector)
			     __field(u64, value)
			     __array(char, policy, 8)
			     __array(char, what, 24)),
	    TP_fast_assign(__entry->dev = dev;
			   __entry->sectors = sectors;
			   __entry->sector = sector;
			   __entry->value = value;
			   strscpy(__entry->policy, policy,
				   sizeof(__entry->policy));
			   strscpy(__entry->what, what,
				   sizeof(__entry->what));),
	    TP_printk("%u:%u %s %s %llu+%u value=%llu", MAJOR(__entry->dev),
		      MINOR(__entry->dev), __entry->policy, __entry->what,
		      __entry->sector, __entry->sectors, __entry->value));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core/kernel
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE events
#include <trace/define_trace.h>
