// SPDX-License-Identifier: GPL-2.0
/* Formatting for status lines, the log and the trace. */
#include "engine.h"
#include "trace.h"

#define LOG_LINE_BYTES 192

/* What does not fit is cut off, which tells dm to offer a larger buffer. */
static __printf(2, 0) void add(struct sl_text *text, const char *format,
			       va_list args)
{
	size_t room = text->size - text->length;
	size_t wanted;

	if (!room)
		return;
	wanted = vsnprintf(text->buffer + text->length, room, format, args);
	text->length += min(wanted, room - 1);
}

void sl_text_add(struct sl_text *text, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add(text, format, args);
	va_end(args);
}
EXPORT_SYMBOL_GPL(sl_text_add);

static __printf(4, 0) void log_line(struct sl_host *host,
				    enum sl_log_level level, const char *who,
				    const char *format, va_list args)
{
	char line[LOG_LINE_BYTES];
	struct sl_text text = { .buffer = line, .size = sizeof(line) };

	if (who)
		sl_text_add(&text, "%s: ", who);
	add(&text, format, args);
	host->ops->log(host, level, line);
}

void sl_engine_log(const struct sl_engine *engine, enum sl_log_level level,
		   const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(engine->host, level, NULL, format, args);
	va_end(args);
}

void sl_log(const struct sl_policy *policy, enum sl_log_level level,
	    const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(sl_engine_of(policy)->host, level, policy->type->name, format,
		 args);
	va_end(args);
}
EXPORT_SYMBOL_GPL(sl_log);

void sl_raise_event(const struct sl_policy *policy)
{
	struct sl_host *host = sl_engine_of(policy)->host;

	if (host->ops->raise_event)
		host->ops->raise_event(host);
}
EXPORT_SYMBOL_GPL(sl_raise_event);

void sl_trace(const struct sl_policy *policy, const char *what, sector_t sector,
	      u32 sectors, u64 value)
{
	trace_seekless_decision(policy->setup->device_number,
				policy->type->name, what, sector, sectors,
				value);
}
EXPORT_SYMBOL_GPL(sl_trace);
