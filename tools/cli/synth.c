// SPDX-License-Identifier: GPL-2.0
#include <lib/synth/profile.h>
#include <lib/text/document.h>
#include <lib/text/output.h>
#include <lib/text/print.h>
#include <lib/trace/options.h>

#include "command.h"

static const char help[] =
	"Usage: seekless synth fit [OPTION...] TRACE...\n"
	"       seekless synth generate [OPTION...] PROFILE\n"
	"\n"
	"A profile describes a load minute by minute. It holds no addresses or names,\n"
	"so it can be shared, though it shows when the disk was busy. Traces generated\n"
	"from it have the load's bursts and hot spots, but neither its interleaved\n"
	"streams nor its recurring order: do not judge step or alis by them.\n"
	"\n"
	"  -o, --output FILE     save the profile or the trace (generate: default -)\n"
	"      --json            print the summary as JSON\n"
	"fit:\n"
	"      --interval N      seconds in an interval (default 60)\n"
	"generate:\n"
	"      --minutes N       repeat or cut the profile to this length\n"
	"      --span SIZE       spread the requests over this much of a disk\n"
	"      --seed N          another trace of the same load (default 0)\n"
	"      --b-model         keep time and address independent, unlike PQRS\n"
	"      --training        draw each interval from anywhere within the\n"
	"                        profile's bounds, to train 'seekless model'\n"
	"\n" TRACE_OPTIONS_HELP "\n"
	"Examples:\n"
	"  seekless synth fit sdb.trace -o mail.profile\n"
	"  seekless synth generate mail.profile --minutes 5 | seekless replay - /dev/sdc\n";

struct synth_command_options {
	struct trace_options trace;
	struct synth_options synth;
	const char *output_path;
	uint64_t interval_s;
	bool json;
	bool has_generate_option;
};

/* Each interval weighs as much as it has requests. */
static struct pqrs mean_shares(const struct profile *profile, u64 requests)
{
	struct pqrs mean = {};

	for (u32 i = 0; i < profile->nr_intervals; i++) {
		const struct profile_interval *interval =
			&profile->intervals[i];
		double weight = interval->of[WORKLOAD_REQUESTS] / requests;

		mean.p += weight * interval->shares.p;
		mean.q += weight * interval->shares.q;
		mean.r += weight * interval->shares.r;
		mean.s += weight * interval->shares.s;
	}
	return mean;
}

static void report_fit(const struct profile *profile, const struct trace *trace,
		       bool json)
{
	struct pqrs mean = mean_shares(profile, trace->transfers);
	struct json_object *root;

	if (!json) {
		trace_describe(trace);
		printf("Intervals    %u of %s; the figures below are their means\n",
		       profile->nr_intervals,
		       text_duration(profile->interval_ns).text);
		printf("b-model      bias %.3f in time, %.3f in address (0.5 is even)\n",
		       mean.p + mean.q, mean.p + mean.r);
		printf("PQRS         %.3f %.3f %.3f %.3f\n", mean.p, mean.q,
		       mean.r, mean.s);
		return;
	}
	root = json_object_new_object();
	doc_put_u64(root, "intervals", profile->nr_intervals);
	doc_put_u64(root, "clamped_intervals", profile->nr_clamped);
	doc_put_real(root, "time_bias", mean.p + mean.q);
	doc_put_real(root, "address_bias", mean.p + mean.r);
	doc_put_real(root, "p", mean.p);
	doc_put_real(root, "q", mean.q);
	doc_put_real(root, "r", mean.r);
	doc_put_real(root, "s", mean.s);
	doc_put(root, "trace", trace_to_json(trace));
	print_json(root);
}

static int fit_trace(const struct synth_command_options *options,
		     const struct trace *trace, struct output *output)
{
	u64 interval_ns = (options->interval_s ?: WORKLOAD_INTERVAL_S) *
			  NSEC_PER_SEC;
	bool quiet = output->file == stdout;
	struct profile profile;
	int status = profile_fit(&profile, trace, interval_ns);

	progress_end();
	if (profile.nr_clamped)
		warning("in %u of %u intervals, time and address are more closely tied than PQRS can show",
			profile.nr_clamped, profile.nr_intervals);
	if (!status && output->file)
		profile_save(&profile, output->file);
	status = output_close(output, status);
	if (!status && !quiet)
		report_fit(&profile, trace, options->json);
	free(profile.intervals);
	return status;
}

static int fit(const struct synth_command_options *options, char **paths,
	       int nr_paths)
{
	struct output output = {};
	struct trace trace;
	int status = EXIT_OK;

	if (options->output_path)
		status = output_open(&output, options->output_path, paths,
				     nr_paths);
	if (!status)
		status = trace_load(&trace, paths, nr_paths, &options->trace);
	if (status)
		return output_close(&output, status);
	status = fit_trace(options, &trace, &output);
	trace_free(&trace);
	return status;
}

static int generate(const struct synth_command_options *options, char *path)
{
	struct output output = {};
	struct profile profile;
	u64 requests = 0;
	bool quiet;
	int status = profile_load(&profile, path);

	if (!status)
		status = output_open(&output, options->output_path ?: "-",
				     &path, 1);
	if (!status)
		requests = synth_generate(&profile, &options->synth,
					  output.file);
	free(profile.intervals);
	quiet = output.file == stdout;
	status = output_close(&output, status);
	if (status || quiet)
		return status;

	if (options->json) {
		struct json_object *root = json_object_new_object();

		doc_put_u64(root, "requests", requests);
		print_json(root);
	} else {
		printf("Generated %llu requests.\n", requests);
	}
	return EXIT_OK;
}

static bool parse_span(const char *text, u64 *sectors)
{
	uint64_t bytes;

	if (!parse_bytes("--span", text, &bytes))
		return false;
	*sectors = round_down(bytes / TRACE_SECTOR_BYTES, SL_BLOCK_SECTORS);
	if (*sectors && *sectors <= TRACE_MAX_SECTOR)
		return true;
	fail(EXIT_USAGE, "--span takes 4 KiB to 1 EiB, not '%s'", text);
	return false;
}

static bool parse_generate_option(struct synth_options *options, int option)
{
	uint64_t number = 0;
	bool valid = true;

	if (option == 'm') {
		valid = parse_number("--minutes", optarg, 1,
				     TRACE_MAX_DAYS * 24 * 60, &number);
		options->duration_ns = number * 60 * NSEC_PER_SEC;
	} else if (option == 's') {
		valid = parse_number("--seed", optarg, 0, UINT64_MAX, &number);
		options->seed = number;
	} else if (option == 'z') {
		valid = parse_span(optarg, &options->span_sectors);
	} else if (option == 'b') {
		options->b_model = true;
	} else if (option == 't') {
		options->training = true;
	} else {
		valid = false;
	}
	return valid;
}

static bool parse_option(struct synth_command_options *options, int option)
{
	switch (option) {
	case 'o':
		options->output_path = optarg;
		return true;
	case 'j':
		options->json = true;
		return true;
	case 'i':
		return parse_number("--interval", optarg, 1,
				    TRACE_DAY_NS / NSEC_PER_SEC,
				    &options->interval_s);
	default:
		options->has_generate_option = true;
		return parse_generate_option(&options->synth, option);
	}
}

static int run_synth(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "json", no_argument, NULL, 'j' },
		{ "interval", required_argument, NULL, 'i' },
		{ "minutes", required_argument, NULL, 'm' },
		{ "span", required_argument, NULL, 'z' },
		{ "seed", required_argument, NULL, 's' },
		{ "b-model", no_argument, NULL, 'b' },
		{ "training", no_argument, NULL, 't' },
		{},
	};
	struct synth_command_options options = {};
	int option;

	while ((option = trace_getopt(argc, argv, "o:", long_options,
				      &options.trace)) != -1)
		if (!parse_option(&options, option))
			return bad_usage("synth");
	argc -= optind;
	argv += optind;
	if (argc >= 2 && !strcmp(*argv, "fit") && !options.has_generate_option)
		return fit(&options, argv + 1, argc - 1);
	if (argc == 2 && !strcmp(*argv, "generate") && !options.interval_s)
		return generate(&options, argv[1]);
	return fail(
		EXIT_USAGE,
		"say 'fit TRACE' or 'generate PROFILE', each with its own options; see 'seekless synth --help'");
}

static const struct command synth_command = {
	.name = "synth",
	.summary =
		"fit a shareable profile to a trace, and generate traces from it",
	.help = help,
	.run = run_synth,
};
REGISTER_COMMAND(synth_command);
