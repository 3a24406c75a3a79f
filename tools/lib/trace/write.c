// SPDX-License-Identifier: GPL-2.0
/* A trace as CSV, and its description for people and programs. */
#include <lib/text/document.h>
#include <lib/text/print.h>

#include "trace.h"

#define DEVICES_SHOWN 8

void trace_write_header(FILE *file, bool with_responses)
{
	fprintf(file, "time_ns,op,sector,sectors%s\n",
		with_responses ? ",response_ns" : "");
}

void trace_write_request(FILE *file, const struct trace_request *request,
			 bool with_responses)
{
	static const char ops[TRACE_OPS] = {
		[SL_READ] = 'R',
		[SL_WRITE] = 'W',
		[SL_ERASE] = 'D',
		[SL_FLUSH] = 'F',
	};

	fprintf(file, "%llu,%c%s%s%s%s,%llu,%u", request->time_ns,
		ops[request->op], request->flags & TRACE_FUA ? "F" : "",
		request->flags & TRACE_READAHEAD ? "A" : "",
		request->flags & TRACE_SYNC ? "S" : "",
		request->flags & TRACE_META ? "M" : "", request->sector,
		request->sectors);
	if (with_responses)
		fputc(',', file);
	if (with_responses && request->response_ns != TRACE_NO_RESPONSE)
		fprintf(file, "%llu", request->response_ns);
	fputc('\n', file);
}

static void describe_devices(const struct trace *trace)
{
	u32 shown = 0;

	printf("Devices      %u, laid end to end (--device picks one):",
	       trace->devices_used);
	for (u32 i = 0; i < trace->nr_devices && shown < DEVICES_SHOWN; i++) {
		char name[64];

		if (!trace->devices[i]->requests)
			continue;
		snprintf(name, sizeof(name), "%s", trace->devices[i]->name);
		text_make_printable(name);
		printf(" %s", name);
		shown++;
	}
	puts(shown < trace->devices_used ? " ..." : "");
}

void trace_describe(const struct trace *trace)
{
	printf("Trace        %s (%s): %llu requests", trace->name,
	       trace->format, trace->requests);
	if (trace->timed)
		printf(" in %s\n", text_duration(trace->duration_ns).text);
	else
		puts(", without times");
	if (trace->devices_used > 1)
		describe_devices(trace);
	if (trace->bad_lines || trace->empty_requests)
		printf("Left out     %llu bad lines, %llu requests of no bytes\n",
		       trace->bad_lines, trace->empty_requests);
	if (trace->other_commands)
		printf("Left out     %llu SCSI commands other than read, write and flush\n",
		       trace->other_commands);
}

struct json_object *trace_to_json(const struct trace *trace)
{
	struct json_object *object = json_object_new_object(), *devices;

	doc_put_text(object, "format", trace->format);
	doc_put_u64(object, "requests", trace->requests);
	doc_put_bool(object, "timed", trace->timed);
	doc_put_u64(object, "duration_ns", trace->duration_ns);
	doc_put_u64(object, "with_response_time", trace->responses);
	doc_put_u64(object, "first_byte",
		    trace->first_sector * TRACE_SECTOR_BYTES);
	doc_put_u64(object, "end_byte", trace->end_sector * TRACE_SECTOR_BYTES);
	doc_put_u64(object, "bad_lines", trace->bad_lines);
	doc_put_u64(object, "empty_requests", trace->empty_requests);
	doc_put_u64(object, "other_commands", trace->other_commands);

	devices = doc_put_array(object, "devices");
	for (u32 i = 0; i < trace->nr_devices; i++) {
		const struct trace_device *device = trace->devices[i];
		struct json_object *entry;

		if (!device->requests)
			continue;
		entry = doc_put_object(devices, NULL);
		doc_put_text(entry, "name", device->name);
		doc_put_u64(entry, "requests", device->requests);
		doc_put_u64(entry, "base_byte",
			    device->base_sector * TRACE_SECTOR_BYTES);
	}
	return object;
}
