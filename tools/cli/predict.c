// SPDX-License-Identifier: GPL-2.0
#include <lib/predict/prediction.h>
#include <lib/text/print.h>
#include <lib/trace/alloc.h>
#include <lib/trace/options.h>

#include "command.h"

#define MAX_CHUNK_SECTORS BIT(21)
#define MAX_CACHE_MB 262144

static const char help[] =
	"Usage: seekless predict [OPTION...] TRACE...\n"
	"\n"
	"Tells what Seekless would do for a load, by running the driver's own code on\n"
	"a modelled disk. It needs neither root nor the modules.\n"
	"\n"
	"      --disk DISK       current (default), 7200, 5400, ssd, or a file from\n"
	"                        'probe'; 7200 and 5400 have plain firmware\n"
	"      --capacity SIZE   of a built-in disk (default 1 TB, or as needed)\n"
	"      --write-cache on|off  the disk's (default: as probed; on for current)\n"
	"      --stripe N        so many disks, striped\n"
	"      --chunk SIZE      the stripe unit (default 512K)\n"
	"      --origin SIZE     the size of the device (default: the disk that was\n"
	"                        named less the area, or else what the trace reaches)\n"
	"      --area SIZE       for alis, right behind it (default: as needed)\n"
	"      --cache-mb N      the target's cache (default 256)\n"
	"      --policy WORDS    try only this table, such as 'step cache_mb:64'\n"
	"      --hints           with --policy: disclose every read to tip\n"
	"      --train TRACE     alis learns from this, not from the first half\n" SCHEDULE_OPTIONS_HELP
	"      --json            print JSON\n"
	"\n" TRACE_OPTIONS_HELP "\n"
	"Examples:\n"
	"  seekless predict sdb.trace\n"
	"  seekless predict tuesday.trace --train monday.trace --disk sdb.disk\n"
	"  seekless predict web_0.csv.gz --stripe 4 --policy step\n";

struct predict_options {
	struct trace_options trace;
	struct schedule_options schedule;
	struct machine_options machine;
	const char *words;
	char *training_path;
	u32 cache_mb;
	bool hinted;
	bool json;
};

static int read_load(struct load *load, const struct predict_options *options,
		     char **paths, int nr_paths)
{
	load->schedule = options->schedule;
	return trace_load(&load->trace, paths, nr_paths, &options->trace) ?:
		       schedule_settle_options(&load->schedule, &load->trace);
}

static int prepare(struct prediction *prediction,
		   struct predict_options *options, char **paths, int nr_paths)
{
	const struct trace *trace = &prediction->load.trace, *learned = trace;
	u64 area_sectors = 0;
	int status = machine_choose(&prediction->machine, &options->machine) ?:
			     read_load(&prediction->load, options, paths,
				       nr_paths);

	if (!status && options->training_path) {
		ALLOCATE(prediction->training, 1);
		learned = &prediction->training->trace;
		status = read_load(prediction->training, options,
				   &options->training_path, 1);
	}
	if (status)
		return status;
	if (prediction_plan(prediction, options->words, options->hinted,
			    options->cache_mb))
		area_sectors = options->machine.area_sectors ?:
				       machine_suggest_area(
					       &prediction->machine, learned);
	return machine_lay_out(&prediction->machine, &options->machine,
			       max(trace->end_sector, learned->end_sector),
			       area_sectors);
}

static int predict(struct predict_options *options, char **paths, int nr_paths)
{
	struct prediction *prediction;
	int status;

	ALLOCATE(prediction, 1);
	status = prepare(prediction, options, paths, nr_paths) ?:
			 prediction_fit_angles(prediction)     ?:
			 prediction_run_trials(prediction);
	if (!status)
		prediction_judge(prediction);
	if (!status && options->json)
		print_json(prediction_to_json(prediction));
	else if (!status)
		prediction_print(prediction);

	if (prediction->training)
		trace_free(&prediction->training->trace);
	trace_free(&prediction->load.trace);
	free(prediction->training);
	free(prediction);
	return status;
}

/* Rounds down to whole blocks. */
static bool parse_sectors(const char *option, u64 least, u64 most, u64 *sectors)
{
	uint64_t bytes;

	if (!parse_bytes(option, optarg, &bytes))
		return false;
	*sectors = round_down(bytes / TRACE_SECTOR_BYTES, SL_BLOCK_SECTORS);
	if (*sectors >= least && *sectors <= most)
		return true;
	fail(EXIT_USAGE, "%s takes %s to %s, not '%s'", option,
	     text_bytes(least * TRACE_SECTOR_BYTES).text,
	     text_bytes(most * TRACE_SECTOR_BYTES).text, optarg);
	return false;
}

static bool parse_count(const char *option, u32 most, u32 *count)
{
	uint64_t number;
	bool valid = parse_number(option, optarg, 1, most, &number);

	*count = number;
	return valid;
}

static bool parse_machine_option(struct machine_options *options, int option)
{
	const u64 least = SL_BLOCK_SECTORS,
		  most = DISK_MAX_SECTORS / SIM_MAX_MEMBERS;
	u64 chunk_sectors;

	switch (option) {
	case 'd':
		options->disk = optarg;
		return true;
	case 'w':
		options->write_cache_on = !strcmp(optarg, "on");
		options->write_cache_off = !strcmp(optarg, "off");
		if (options->write_cache_on || options->write_cache_off)
			return true;
		fail(EXIT_USAGE, "--write-cache takes on or off, not '%s'",
		     optarg);
		return false;
	case 'n':
		return parse_count("--stripe", SIM_MAX_MEMBERS,
				   &options->members);
	case 'k':
		if (!parse_sectors("--chunk", least, MAX_CHUNK_SECTORS,
				   &chunk_sectors))
			return false;
		options->chunk_sectors = chunk_sectors;
		return true;
	case 'c':
		return parse_sectors("--capacity", PROBE_MIN_SECTORS, most,
				     &options->capacity_sectors);
	case 'O':
		return parse_sectors("--origin", least, DISK_MAX_SECTORS,
				     &options->origin_sectors);
	case 'a':
		return parse_sectors("--area", least, most,
				     &options->area_sectors);
	default:
		return false;
	}
}

static bool parse_option(struct predict_options *options, int option)
{
	switch (option) {
	case 'm':
		return parse_count("--cache-mb", MAX_CACHE_MB,
				   &options->cache_mb);
	case 'p':
		options->words = optarg;
		if (strlen(optarg) < TRIAL_WORDS_BYTES / 2)
			return true;
		fail(EXIT_USAGE, "--policy is longer than %d bytes",
		     TRIAL_WORDS_BYTES / 2);
		return false;
	case 'H':
		options->hinted = true;
		return true;
	case 't':
		options->training_path = optarg;
		return true;
	case 'j':
		options->json = true;
		return true;
	default:
		return parse_machine_option(&options->machine, option) ||
		       schedule_parse_option(&options->schedule, option,
					     optarg);
	}
}

static int run_predict(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "disk", required_argument, NULL, 'd' },
		{ "capacity", required_argument, NULL, 'c' },
		{ "write-cache", required_argument, NULL, 'w' },
		{ "stripe", required_argument, NULL, 'n' },
		{ "chunk", required_argument, NULL, 'k' },
		{ "origin", required_argument, NULL, 'O' },
		{ "area", required_argument, NULL, 'a' },
		{ "cache-mb", required_argument, NULL, 'm' },
		{ "policy", required_argument, NULL, 'p' },
		{ "hints", no_argument, NULL, 'H' },
		{ "train", required_argument, NULL, 't' },
		{ "timing", required_argument, NULL, 'T' },
		{ "depth", required_argument, NULL, 'Q' },
		{ "speed", required_argument, NULL, 'S' },
		{ "fast-cpu", no_argument, NULL, 'C' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct predict_options options = {};
	int option;

	while ((option = trace_getopt(argc, argv, "", long_options,
				      &options.trace)) != -1)
		if (!parse_option(&options, option))
			return bad_usage("predict");
	if (optind == argc)
		return fail(EXIT_USAGE,
			    "name a trace; see 'seekless predict --help'");
	if (options.hinted && !options.words)
		return fail(
			EXIT_USAGE,
			"--hints goes with --policy; without it, the report has hinted rows anyway");
	return predict(&options, argv + optind, argc - optind);
}

static const struct command predict_command = {
	.name = "predict",
	.summary = "tell what Seekless would do for the load in a trace",
	.help = help,
	.run = run_predict,
};
REGISTER_COMMAND(predict_command);
