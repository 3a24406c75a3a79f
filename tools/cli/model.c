// SPDX-License-Identifier: GPL-2.0
#include <lib/learn/model.h>
#include <lib/text/output.h>
#include <lib/trace/options.h>

#include "command.h"

static const char help[] =
	"Usage: seekless model train [OPTION...] TRACE...\n"
	"       seekless model eval  [OPTION...] MODEL TRACE...\n"
	"       seekless model adapt [OPTION...] MODEL TRACE...\n"
	"       seekless model show  [--json] MODEL\n"
	"\n"
	"Learns how a device responds to a load, as regression trees: for the mean and\n"
	"percentiles of each interval, and for single requests.\n"
	"\n"
	"  train   grows and prunes the trees, and tests them on held-out time spans\n"
	"  eval    predicts other traces, with the error if they have response times\n"
	"  adapt   adds trees for each 500 intervals of new traffic\n"
	"  show    lists the trees and the importance of each feature\n"
	"\n"
	"  -o, --output FILE     save the model (train, adapt)\n"
	"      --interval N      seconds in an interval (train; default 60)\n"
	"      --json            print JSON\n"
	"\n" TRACE_OPTIONS_HELP "\n"
	"Here each TRACE is a load of its own; they are not merged.\n"
	"\n"
	"Examples:\n"
	"  seekless model train monday.trace tuesday.trace -o sdb.model\n"
	"  seekless model eval sdb.model planned.csv\n";

enum action {
	TRAIN,
	EVAL,
	ADAPT,
	SHOW,
};

struct model_options {
	struct trace_options trace;
	enum action action;
	const char *output_path;
	uint64_t interval_s;
	bool json;
	const char *model_path;
	char **traces;
	int nr_traces;
};

/* The first trace decides whether an evaluation has errors. */
static int add_trace(const struct model_options *options, int index,
		     u64 interval_ns, struct dataset *dataset, bool *labelled)
{
	struct trace trace;
	int status = trace_load(&trace, options->traces + index, 1,
				&options->trace);

	if (status)
		return status;
	if (!index && options->action == EVAL)
		*labelled = trace.responses;
	status = workload_check(&trace, interval_ns);
	if (!status && *labelled && !trace.responses)
		status = fail(
			EXIT_BAD_INPUT,
			"%s has no response times; 'seekless replay -o' measures them on a disk",
			trace.name);
	if (!status)
		dataset_add(dataset, &trace, interval_ns,
			    DIV_ROUND_UP(MODEL_MAX_REQUESTS,
					 options->nr_traces),
			    *labelled);
	trace_free(&trace);
	return status;
}

static int check_enough(const struct dataset *dataset)
{
	u32 requests = dataset->of[TARGET_RESPONSE].count;
	u32 intervals = dataset->of[TARGET_MEAN].count;

	if (requests < MODEL_SPANS)
		return fail(
			EXIT_BAD_INPUT,
			"%u requests are too few to learn from; %d is the least, and 4000 work well",
			requests, MODEL_SPANS);
	if (intervals < MODEL_SPANS)
		warning("only requests are modelled: %u intervals are too few, as %d is the least and 200 work well; trace for longer, or shorten --interval",
			intervals, MODEL_SPANS);
	return EXIT_OK;
}

static int learn(const struct model_options *options, struct model *model,
		 struct outcome *outcomes)
{
	struct dataset dataset = {};
	int status = EXIT_OK;
	bool labelled = true;

	for (int i = 0; i < options->nr_traces && !status; i++)
		if (!i || !trace_is_same_capture(options->traces[i - 1],
						 options->traces[i]))
			status = add_trace(options, i, model->interval_ns,
					   &dataset, &labelled);
	if (!status && options->action != EVAL)
		status = check_enough(&dataset);

	if (!status && options->action == TRAIN)
		model_train(model, &dataset, outcomes);
	else if (!status && options->action == ADAPT)
		model_adapt(model, &dataset, outcomes);
	else if (!status)
		model_evaluate(model, &dataset, outcomes);
	dataset_free(&dataset);
	progress_end();
	return status;
}

static int act(const struct model_options *options)
{
	struct model model = {
		.interval_ns = (options->interval_s ?: WORKLOAD_INTERVAL_S) *
			       NSEC_PER_SEC,
	};
	struct outcome outcomes[TARGETS] = {};
	struct output output = {};
	int status = EXIT_OK;
	bool quiet;

	if (options->model_path)
		status = model_load(&model, options->model_path);
	if (!status && options->output_path)
		status = output_open(&output, options->output_path,
				     options->traces, options->nr_traces);
	if (!status && options->nr_traces)
		status = learn(options, &model, outcomes);
	if (!status && output.file)
		model_save(&model, output.file);
	quiet = output.file == stdout;
	status = output_close(&output, status);

	if (!status && !quiet && options->json)
		print_json(model_report_json(&model, outcomes));
	else if (!status && !quiet)
		model_print(&model, outcomes);
	model_free(&model);
	return status;
}

static int parse_words(struct model_options *options, int count, char **words)
{
	static const char *const names[] = { "train", "eval", "adapt", "show" };
	enum action action = TRAIN;

	while (count && action <= SHOW && strcmp(*words, names[action]))
		action++;
	if (!count || action > SHOW)
		return fail(
			EXIT_USAGE,
			"say train, eval, adapt or show; see 'seekless model --help'");
	options->action = action;
	options->model_path = action == TRAIN ? NULL : words[1];
	options->traces = words + (action == TRAIN ? 1 : 2);
	options->nr_traces = words + count - options->traces;

	if (action == SHOW ? options->nr_traces : options->nr_traces < 1)
		return bad_usage("model");
	if (options->interval_s && action != TRAIN)
		return fail(
			EXIT_USAGE,
			"a model keeps the --interval that it was trained with");
	if (action == ADAPT && !options->output_path)
		warning("without -o, the adapted model is only tested and not saved");
	return EXIT_OK;
}

static int run_model(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "interval", required_argument, NULL, 'i' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct model_options options = {};
	int option;

	while ((option = trace_getopt(argc, argv, "o:", long_options,
				      &options.trace)) != -1) {
		if (option == 'o')
			options.output_path = optarg;
		else if (option == 'j')
			options.json = true;
		else if (option != 'i' ||
			 !parse_number("--interval", optarg, 1,
				       TRACE_DAY_NS / NSEC_PER_SEC,
				       &options.interval_s))
			return bad_usage("model");
	}
	return parse_words(&options, argc - optind, argv + optind) ?:
		       act(&options);
}

static const struct command model_command = {
	.name = "model",
	.summary = "learn how a device responds to a load",
	.help = help,
	.run = run_model,
};
REGISTER_COMMAND(model_command);
