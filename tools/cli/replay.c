// SPDX-License-Identifier: GPL-2.0
#include <sys/stat.h>
#include <unistd.h>

#include <lib/replay/player.h>
#include <lib/text/document.h>
#include <lib/text/output.h>
#include <lib/text/print.h>
#include <lib/trace/options.h>

#include "command.h"

static const char help[] =
	"Usage: seekless replay [OPTION...] TRACE... DEVICE\n"
	"\n"
	"Issues a trace's requests to a device or an image, past the page cache, and\n"
	"times them. Without --destroy it only reads, and skips the trace's writes.\n"
	"\n" SCHEDULE_OPTIONS_HELP
	"      --destroy         do the writes too: ALL DATA ON THE DEVICE IS LOST\n"
	"      --writes-as-reads read where the trace writes, so that the arm moves\n"
	"      --wrap            fold addresses that lie beyond the device into it\n"
	"  -o, --output FILE     save the requests with their new response times\n"
	"      --json            print JSON\n"
	"\n" TRACE_OPTIONS_HELP "\n"
	"Examples:\n"
	"  seekless replay sdb.trace /dev/mapper/fast\n"
	"  seekless replay web_0.csv.gz /dev/sdc --timing closed --depth 8 --destroy\n";

struct replay_options {
	struct trace_options trace;
	struct schedule_options schedule;
	enum write_mode writes;
	bool wrap;
	bool json;
	const char *output_path;
	char **paths;
	int nr_traces;
	const char *device_path;
};

static void print_responses(const char *label, const struct histogram *times)
{
	if (times->count)
		printf("%-12s mean %s, median %s, p99 %s, max %s\n", label,
		       text_duration(histogram_mean(times)).text,
		       text_duration(histogram_quantile(times, 0.5)).text,
		       text_duration(histogram_quantile(times, 0.99)).text,
		       text_duration(times->max).text);
}

static void report(const struct replay_options *options,
		   const struct trace *trace, const struct score *score)
{
	double seconds = (double)(score->elapsed_ns ?: 1) / NSEC_PER_SEC;

	if (options->json) {
		struct json_object *root = json_object_new_object();

		schedule_put_json(root, &options->schedule);
		score_put_json(root, score);
		doc_put(root, "trace", trace_to_json(trace));
		print_json(root);
		return;
	}
	trace_describe(trace);
	schedule_describe(&options->schedule);
	printf("Replayed     %llu requests, %llu skipped: %.1f a second, %.2f MB/s\n",
	       score->requests, score->skipped, score->requests / seconds,
	       score->bytes / seconds / 1e6);
	printf("Elapsed      %s, of which %s waiting for the device\n",
	       text_duration(score->elapsed_ns).text,
	       text_duration(score->waiting_ns).text);
	print_responses("Response", &score->response_ns);
	if (score->read_response_ns.count < score->response_ns.count)
		print_responses("Reads alone", &score->read_response_ns);
}

static int check_fit(const struct replay_options *options,
		     const struct trace *trace,
		     const struct direct_device *device)
{
	u64 writes = trace->op_requests[SL_WRITE];

	if (device->sectors < trace->max_sectors ||
	    (device->sectors < trace->end_sector && !options->wrap))
		return fail(
			EXIT_BAD_INPUT,
			"the trace reaches %s, but %s has %s; use a larger device%s",
			text_bytes(trace->end_sector * TRACE_SECTOR_BYTES).text,
			options->device_path,
			text_bytes(device->sectors * TRACE_SECTOR_BYTES).text,
			device->sectors < trace->max_sectors ? "" :
							       ", or --wrap");
	if (!writes || options->writes != WRITES_SKIPPED)
		return EXIT_OK;
	if (writes == trace->transfers)
		return fail(
			EXIT_REFUSED,
			"the trace only writes; give --writes-as-reads, or --destroy if the device's data may be lost");
	warning("skipping %llu writes; see --writes-as-reads and --destroy",
		writes);
	return EXIT_OK;
}

static int replay_trace(struct replay_options *options,
			const struct direct_device *device,
			const struct trace *trace)
{
	struct schedule *schedule;
	struct output log = {};
	bool quiet;
	int status = schedule_settle_options(&options->schedule, trace) ?:
			     check_fit(options, trace, device);

	if (!status && options->output_path)
		status = output_open(&log, options->output_path, options->paths,
				     options->nr_traces + 1);
	if (status)
		return output_close(&log, status);
	quiet = log.file == stdout;
	schedule = schedule_create(trace, &options->schedule, log.file);
	status = player_run(device, trace, schedule, options->writes);
	status = output_close(&log, status);
	if (!status && !quiet)
		report(options, trace, schedule_score(schedule));
	schedule_destroy(schedule);
	return status;
}

static int replay(struct replay_options *options)
{
	bool destroy = options->writes == WRITES_DONE;
	struct direct_device device;
	struct trace trace;
	struct stat info;
	int status;

	/* With the device forgotten, the last of the traces would stand for it. */
	if (destroy && options->nr_traces > 1 &&
	    !stat(options->device_path, &info) && S_ISREG(info.st_mode))
		return fail(
			EXIT_REFUSED,
			"%s may be one more trace, so it is not written to; an image takes a single trace",
			options->device_path);
	status = direct_open(&device, options->device_path, destroy);
	if (status)
		return status;
	status = trace_load(&trace, options->paths, options->nr_traces,
			    &options->trace);
	if (!status) {
		status = replay_trace(options, &device, &trace);
		trace_free(&trace);
	}
	close(device.fd);
	return status;
}

static bool parse_option(struct replay_options *options, int option)
{
	enum write_mode writes = option == 'D' ? WRITES_DONE : WRITES_AS_READS;

	switch (option) {
	case 'D':
	case 'R':
		if (options->writes && options->writes != writes) {
			fail(EXIT_USAGE,
			     "give --destroy or --writes-as-reads, not both");
			return false;
		}
		options->writes = writes;
		return true;
	case 'w':
		options->wrap = true;
		return true;
	case 'o':
		options->output_path = optarg;
		return true;
	case 'j':
		options->json = true;
		return true;
	default:
		return schedule_parse_option(&options->schedule, option,
					     optarg);
	}
}

static int run_replay(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "timing", required_argument, NULL, 'T' },
		{ "depth", required_argument, NULL, 'Q' },
		{ "speed", required_argument, NULL, 'S' },
		{ "fast-cpu", no_argument, NULL, 'C' },
		{ "destroy", no_argument, NULL, 'D' },
		{ "writes-as-reads", no_argument, NULL, 'R' },
		{ "wrap", no_argument, NULL, 'w' },
		{ "output", required_argument, NULL, 'o' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct replay_options options = {};
	int option;

	while ((option = trace_getopt(argc, argv, "o:", long_options,
				      &options.trace)) != -1) {
		/* getopt would take "--des" for it. */
		if (option == 'D' && strcmp(argv[optind - 1], "--destroy"))
			return fail(EXIT_USAGE, "spell --destroy out in full");
		if (!parse_option(&options, option))
			return bad_usage("replay");
	}
	if (argc - optind < 2)
		return fail(
			EXIT_USAGE,
			"name a trace and a device; see 'seekless replay --help'");
	options.paths = argv + optind;
	options.nr_traces = argc - optind - 1;
	options.device_path = argv[argc - 1];
	return replay(&options);
}

static const struct command replay_command = {
	.name = "replay",
	.summary = "issue a trace's requests to a device, and time them",
	.help = help,
	.run = run_replay,
};
REGISTER_COMMAND(replay_command);
