// SPDX-License-Identifier: GPL-2.0
/* Reads the files of a trace, and walks the result. */
#include <search.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/text/print.h>

#include "alloc.h"
#include "parser.h"
#include "spool.h"

#define DEVICE_ALIGN_SECTORS 2048
#define PROGRESS_REQUESTS 4096
#define CPU_SUFFIX ".blktrace."
#define MAX_CPUS 8192
#define DEVICES_SHOWN 8

static int read_file(struct parser *parser, const char *path)
{
	int status = source_open(&parser->source, path);

	if (!status && !parser->trace->name)
		parser->trace->name = need_memory(strdup(parser->source.name));
	if (!status && blktrace_begins(&parser->source))
		status = blktrace_read(parser);
	else if (!status && vscsi_begins(&parser->source))
		status = vscsi_read(parser);
	else if (!status)
		status = parser_read_text(parser);
	source_close(&parser->source);
	return status;
}

/* blktrace leaves an empty file for each CPU that saw nothing. */
static bool is_idle_cpu_file(const char *path)
{
	struct stat info;

	return strstr(path, CPU_SUFFIX) && !stat(path, &info) &&
	       S_ISREG(info.st_mode) && !info.st_size;
}

/*
 * blktrace writes NAME.blktrace.CPU, and one CPU's share is no trace.  As for
 * blkparse, NAME or any one file stands for all.  Returns the length of NAME,
 * or 0 if @path is something else.
 */
static int cpu_files_stem(const char *path)
{
	const char *suffix = strstr(path, CPU_SUFFIX), *cpu;
	char first[PATH_MAX];

	if (suffix) {
		cpu = suffix + strlen(CPU_SUFFIX);
		if (*cpu && !cpu[strspn(cpu, "0123456789")] &&
		    !access(path, F_OK))
			return suffix - path;
	}
	if (!access(path, F_OK))
		return 0;
	/* The first CPU's file may be the one that is missing. */
	for (int i = 0; i < 2; i++) {
		snprintf(first, sizeof(first), "%s" CPU_SUFFIX "%d", path, i);
		if (!access(first, F_OK))
			return strlen(path);
	}
	return 0;
}

bool trace_is_same_capture(const char *path, const char *other)
{
	int stem = cpu_files_stem(path);

	return stem && stem == cpu_files_stem(other) &&
	       !strncmp(path, other, stem);
}

/* If @path is one CPU's file, notes that in @has_file. */
static int read_path(struct parser *parser, const char *path,
		     bool has_file[MAX_CPUS])
{
	const char *suffix = strstr(path, CPU_SUFFIX);

	if (suffix) {
		unsigned long cpu = strtoul(suffix + strlen(CPU_SUFFIX), NULL,
					    10);

		if (cpu < MAX_CPUS)
			has_file[cpu] = true;
	}
	return is_idle_cpu_file(path) ? EXIT_OK : read_file(parser, path);
}

static int read_cpu_files(struct parser *parser, const char *stem, int length,
			  bool has_file[MAX_CPUS])
{
	int status = EXIT_OK;

	for (int cpu = 0; cpu < MAX_CPUS && !status; cpu++) {
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%.*s" CPU_SUFFIX "%d", length,
			 stem, cpu);
		if (!access(path, F_OK))
			status = read_path(parser, path, has_file);
	}
	return status;
}

/* If the last CPU's file is missing, only the pairing of events can tell. */
static void check_cpu_files(struct parser *parser,
			    const bool has_file[MAX_CPUS])
{
	const bool *gap = memchr(has_file, false, MAX_CPUS);

	if (!gap || !memchr(gap, true, has_file + MAX_CPUS - gap))
		return;
	parser->lacks_cpu_file = true;
	warning("the blktrace file of CPU %td is missing; unless that CPU was idle or offline, the trace has gaps",
		gap - has_file);
}

static int read_files(struct parser *parser, char *const *paths, int nr_paths)
{
	int stem = nr_paths == 1 ? cpu_files_stem(paths[0]) : 0;
	bool has_file[MAX_CPUS] = {};
	int status = EXIT_OK;

	if (stem)
		status = read_cpu_files(parser, paths[0], stem, has_file);
	for (int i = 0; i < nr_paths && !stem && !status; i++)
		status = read_path(parser, paths[i], has_file);
	if (!status && parser->events)
		check_cpu_files(parser, has_file);
	return status;
}

static int refuse_empty(const struct trace *trace, const char *device)
{
	char names[256] = "";

	if (!device || !trace->nr_devices)
		return fail(EXIT_BAD_INPUT, "%s holds no reads or writes",
			    trace->name ?: "the trace");
	for (u32 i = 0; i < trace->nr_devices && i < DEVICES_SHOWN; i++)
		snprintf(names + strlen(names), sizeof(names) - strlen(names),
			 " '%s'", trace->devices[i]->name);
	text_make_printable(names);
	return fail(EXIT_NOT_FOUND,
		    "%s holds no reads or writes of device '%s'; it names%s%s",
		    trace->name, device, names,
		    trace->nr_devices > DEVICES_SHOWN ? " and more" : "");
}

static int lay_out_devices(struct trace *trace)
{
	trace->first_sector = U64_MAX;
	for (u32 i = 0; i < trace->nr_devices; i++) {
		struct trace_device *device = trace->devices[i];

		trace->devices_used += !!device->requests;
		if (!device->end_sector)
			continue;
		device->base_sector = round_up(trace->end_sector,
					       DEVICE_ALIGN_SECTORS);
		trace->first_sector =
			min(trace->first_sector,
			    device->base_sector + device->first_sector);
		trace->end_sector = device->base_sector + device->end_sector;
		if (trace->end_sector > TRACE_MAX_SECTOR)
			return fail(
				EXIT_BAD_INPUT,
				"the devices of %s add up to more than 1 EiB; choose one with --device",
				trace->name);
	}
	return EXIT_OK;
}

static int finish(struct trace *trace, const struct trace_options *options)
{
	if (trace->bad_lines)
		warning("skipped %llu bad lines", trace->bad_lines);
	parser_report_lookalikes(trace);
	if (!trace->transfers)
		return refuse_empty(trace, options->device);
	trace->duration_ns = trace->last_ns - trace->first_ns;
	trace->timed = trace->duration_ns;
	if (trace->duration_ns > TRACE_MAX_DAYS * TRACE_DAY_NS)
		return fail(
			EXIT_BAD_INPUT,
			"%s spans more than ten years; a time or its unit is wrong",
			trace->name);
	return lay_out_devices(trace) ?: spool_seal(trace->spool);
}

int trace_load(struct trace *trace, char *const *paths, int nr_paths,
	       const struct trace_options *options)
{
	struct parser parser = { .trace = trace, .options = options };
	int status;

	*trace = (struct trace){
		.spool = spool_create(TRACE_BUFFER_REQUESTS),
		.first_ns = U64_MAX,
	};
	status = read_files(&parser, paths, nr_paths);
	if (!status && parser.events)
		status = parser_pair_events(&parser);
	spool_destroy(parser.events);
	if (!status)
		status = finish(trace, options);
	if (status)
		trace_free(trace);
	progress_end();
	return status;
}

void trace_free(struct trace *trace)
{
	tdestroy(trace->devices_by_name, free);
	spool_destroy(trace->spool);
	free(trace->devices);
	free(trace->name);
	*trace = (struct trace){};
}

void trace_start(struct trace_cursor *cursor, const struct trace *trace)
{
	*cursor = (struct trace_cursor){
		.trace = trace,
		.records = spool_start(trace->spool),
	};
}

bool trace_next(struct trace_cursor *cursor, struct trace_request *request)
{
	const struct trace *trace = cursor->trace;

	if (!spool_next(cursor->records, request))
		return false;
	cursor->position++;
	if (trace->hides_responses)
		request->response_ns = TRACE_NO_RESPONSE;
	request->time_ns -= trace->first_ns;
	request->sector += trace->devices[request->device]->base_sector;
	return true;
}

bool trace_next_transfer(struct trace_cursor *cursor,
			 struct trace_request *request)
{
	while (trace_next(cursor, request))
		if (trace_is_transfer(request))
			return true;
	return false;
}

void trace_stop(struct trace_cursor *cursor)
{
	spool_stop(cursor->records);
}

void trace_progress(const struct trace_cursor *cursor, const char *what)
{
	if (!(cursor->position % PROGRESS_REQUESTS))
		progress(what, cursor->position, cursor->trace->requests);
}
