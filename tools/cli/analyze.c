// SPDX-License-Identifier: GPL-2.0
#include <lib/analyze/analysis.h>
#include <lib/text/output.h>
#include <lib/trace/options.h>

#include "command.h"

static const char help[] =
	"Usage: seekless analyze [OPTION...] TRACE...\n"
	"\n"
	"Describes a load: mix, sizes, sequentiality, working set, reuse, bursts,\n"
	"idle periods and entropy. It needs neither root nor the modules.\n"
	"\n"
	"      --html FILE       also write a report with plots, as one file\n"
	"      --json            print JSON\n"
	"\n" TRACE_OPTIONS_HELP "\n"
	"Examples:\n"
	"  seekless analyze sdb.trace --html sdb.html\n"
	"  blkparse -i sdb | seekless analyze -\n"
	"  seekless analyze log.csv.gz --time-unit us --offset-unit bytes\n";

struct analyze_options {
	struct trace_options trace;
	const char *html_path;
	bool json;
};

static void print_line(FILE *file, const char *label, const char *text)
{
	fprintf(file, "%-12s %s\n", label, text);
}

static void report(const struct analyze_options *options,
		   const struct analysis *analysis, FILE *html)
{
	if (html)
		analysis_write_html(analysis, html);
	if (html == stdout)
		return;
	if (options->json) {
		print_json(analysis_to_json(analysis));
		return;
	}
	trace_describe(analysis->trace);
	analysis_describe(analysis, print_line, stdout);
}

static int analyze(const struct analyze_options *options, char **paths,
		   int nr_paths)
{
	struct output html = {};
	struct trace trace;
	int status = EXIT_OK;

	if (options->html_path)
		status = output_open(&html, options->html_path, paths,
				     nr_paths);
	if (!status)
		status = trace_load(&trace, paths, nr_paths, &options->trace);
	if (!status) {
		struct analysis *analysis = analysis_run(&trace);

		report(options, analysis, html.file);
		free(analysis);
		trace_free(&trace);
	}
	return output_close(&html, status);
}

static int run_analyze(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "html", required_argument, NULL, 'H' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct analyze_options options = {};
	int option;

	while ((option = trace_getopt(argc, argv, "", long_options,
				      &options.trace)) != -1) {
		if (option == 'H')
			options.html_path = optarg;
		else if (option == 'j')
			options.json = true;
		else
			return bad_usage("analyze");
	}
	if (optind == argc)
		return fail(EXIT_USAGE,
			    "name a trace; see 'seekless analyze --help'");
	return analyze(&options, argv + optind, argc - optind);
}

static const struct command analyze_command = {
	.name = "analyze",
	.summary = "describe the load in a trace",
	.help = help,
	.run = run_analyze,
};
REGISTER_COMMAND(analyze_command);
