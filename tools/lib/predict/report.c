// SPDX-License-Identifier: GPL-2.0
/* A prediction, for people and for programs. */
#include <math.h>

#include <lib/analyze/analysis.h>
#include <lib/text/document.h>
#include <lib/text/print.h>
#include <lib/text/report.h>

#include "prediction.h"

#define MAX_CAVEATS 8
#define FEW_REQUESTS 1000
#define OVERLOADED_SHARE 0.2
#define LIGHT_LOAD_SHARE 0.05

struct caveats {
	char text[MAX_CAVEATS][256];
	u32 count;
};

static __printf(2, 3) void add_caveat(struct caveats *caveats,
				      const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(caveats->text[caveats->count++], sizeof(*caveats->text),
		  format, args);
	va_end(args);
}

static double traced_mean_ns(const struct trace *trace)
{
	struct trace_request request;
	struct trace_cursor cursor;
	double sum_ns = 0;

	for (trace_start(&cursor, trace);
	     trace_next_transfer(&cursor, &request);)
		if (request.response_ns != TRACE_NO_RESPONSE)
			sum_ns += request.response_ns;
	trace_stop(&cursor);
	return sum_ns / trace->responses;
}

static void compare_with_trace(struct caveats *caveats,
			       const struct trace *trace,
			       const struct score *bare)
{
	double traced_ns = traced_mean_ns(trace);
	double modelled_ns = histogram_mean(&bare->response_ns);

	if (fmax(traced_ns, modelled_ns) >
	    OTHER_DISK_FACTOR * fmin(traced_ns, modelled_ns))
		add_caveat(
			caveats,
			"The traced device answered in %s on average and this bare disk in %s. If they are meant to be the same, see --disk, --stripe and --write-cache.",
			text_duration(traced_ns).text,
			text_duration(modelled_ns).text);
}

/* A row can have the shortest waiting and yet the longest responses. */
static void explain_deeper_queue(struct caveats *caveats,
				 const struct prediction *prediction)
{
	const struct trial *chosen[] = { prediction->best,
					 prediction->best_hinted };

	for (size_t i = 0; i < ARRAY_SIZE(chosen); i++) {
		if (!chosen[i] ||
		    trial_read_speedup(chosen[i], prediction->trials,
				       prediction->late) *
				    (1 + prediction->margin) >=
			    1)
			continue;
		add_caveat(
			caveats,
			"In row '%s' each read takes longer, but more of them are in flight at once, so the load waits less in all.",
			chosen[i]->name);
		return;
	}
}

static void find_caveats(struct caveats *caveats,
			 const struct prediction *prediction)
{
	const struct score *bare = &prediction->trials[0].whole.score;
	const struct load *load = &prediction->load;

	caveats->count = 0;
	if (prediction->machine.stretched)
		add_caveat(
			caveats,
			"The trace reaches beyond the disk that was named, so the model is stretched to fit.");
	if (load->trace.transfers < FEW_REQUESTS)
		add_caveat(
			caveats,
			"The trace is short; the policies have had little to learn from.");
	if (trace_has_responses(&load->trace))
		compare_with_trace(caveats, &load->trace, bare);
	explain_deeper_queue(caveats, prediction);
	if (prediction->belied)
		add_caveat(
			caveats,
			"The load waited %s when it was traced, which is less than with any table that needs no hints.",
			text_duration(
				load_traced_waiting_ns(load, prediction->late))
				.text);
	if (load->schedule.timing == TIMING_OPEN &&
	    bare->held_back > OVERLOADED_SHARE * bare->requests)
		add_caveat(
			caveats,
			"The bare disk cannot keep up with the traced times. Set --depth to the number of requests that the load keeps in flight.");
	if (!load->trace.timed && load->schedule.depth == 1)
		add_caveat(
			caveats,
			"Without times, one request is in flight at once. Set --depth if the load keeps more.");
	if (bare->waiting_ns < LIGHT_LOAD_SHARE * bare->elapsed_ns)
		add_caveat(
			caveats,
			"The load waits for the bare disk only %.2g%% of the time.",
			100 * share_of(bare->waiting_ns, bare->elapsed_ns));
}

/* Breaks lines at spaces, and indents all but the first like @lead. */
static void print_paragraph(const char *lead, const char *text)
{
	int room = 79 - strlen(lead);

	for (const char *start = lead; *text; start = "") {
		int length = strlen(text);

		if (length > room)
			length = (const char *)memrchr(text, ' ', room + 1) -
				 text;
		printf("%-*s%.*s\n", (int)strlen(lead), start, length, text);
		text += length + !!text[length];
	}
}

static void print_row(const struct prediction *prediction,
		      const struct trial *trial)
{
	const struct figures *figures = figures_of(trial, prediction->late);
	const struct score *score = &figures->score;

	printf("%-13s %8s %8s %8s %9s %9s %9s %7.2fx\n", trial->name,
	       text_duration(histogram_mean(&score->response_ns)).text,
	       text_duration(histogram_quantile(&score->response_ns, 0.99)).text,
	       text_duration(histogram_mean(&score->read_response_ns)).text,
	       text_duration(figures->busy_ns).text,
	       text_duration(score->elapsed_ns).text,
	       text_duration(score->waiting_ns).text,
	       prediction_speedup(prediction, trial));
}

static void print_table(const struct prediction *prediction)
{
	if (prediction->late)
		puts("\nThe second half of the trace, after every table has learned from the first:");
	else
		puts("\nThe whole trace:");
	printf("%-13s %8s %8s %8s %9s %9s %9s %8s\n", "", "Response", "p99",
	       "Reads", "Disk busy", "Elapsed", "Waiting", "Speed-up");
	for (u32 i = 0; i < prediction->nr_trials; i++)
		print_row(prediction, &prediction->trials[i]);
	puts("\nWaiting is the time with a request in flight; the speed-up compares that.");
	if (prediction->trials[prediction->nr_trials - 1].hinted)
		puts("Hinted: if the programs disclosed every read (libtip, 'seekless hint').");
}

static void print_gain(const char *lead, const struct prediction *prediction,
		       const struct trial *trial)
{
	double gain = prediction_gain(prediction, trial);

	printf("\n%s %s%.2f times as %s", lead,
	       is_decided_by_reads(prediction, trial) ? "reads are " : "",
	       fmax(gain, 1 / gain), gain > 1 ? "fast" : "slow");
}

static void print_recommendation(const struct prediction *prediction,
				 const struct trial *trial)
{
	const struct sim_config *config = &prediction->machine.config;
	char *command = trial_attach_command(trial);
	char *line = prediction_table_line(prediction, trial);

	printf("    %s\nor, as a table with your device's sectors:\n    %s\n",
	       command, line);
	free(command);
	free(line);
	if (trial->learns)
		printf("AREA is %s, lying %s into the disk; filling it took %s.\n",
		       text_bytes(config->area_sectors * TRACE_SECTOR_BYTES)
			       .text,
		       text_bytes(config->sectors * TRACE_SECTOR_BYTES).text,
		       text_duration(trial->pass_busy_ns).text);
}

/* Whether some table without hints changes a figure by more than the margin. */
static bool is_mixed(const struct prediction *prediction)
{
	for (u32 i = 1; i < prediction->nr_trials && !prediction->belied; i++)
		if (!prediction->trials[i].hinted &&
		    prediction_best_figure(prediction, &prediction->trials[i]) >
			    1 + prediction->margin)
			return true;
	return false;
}

static void print_verdict(const struct prediction *prediction)
{
	const struct trial *best = prediction->best,
			   *hinted = prediction->best_hinted;

	if (prediction->verdict == VERDICT_GAIN) {
		print_gain("Gain:", prediction, best);
		puts(". Recommended, with your DEVICE:");
		print_recommendation(prediction, best);
	} else if (prediction->verdict == VERDICT_LOSS) {
		print_gain("Loss:", prediction, &prediction->trials[1]);
		printf(" in row '%s'. Leave this load on the bare disk.\n",
		       prediction->trials[1].name);
	} else if (prediction->verdict == VERDICT_INCONCLUSIVE &&
		   is_mixed(prediction)) {
		puts("\nNo clear gain: of waiting and reads, one gets faster and the other slower.");
	} else if (prediction->belied) {
		puts("\nNo clear gain: the traced disk did better than its model.");
	} else if (prediction->verdict == VERDICT_INCONCLUSIVE) {
		printf("\nNo clear gain: under %.0f%% is inconclusive, being within the model's error.\n",
		       100 * prediction->margin);
	} else if (!prediction->machine.disk.model.rotation_ns) {
		puts("\nNo gain: this device has no seeks to remove. At its speed the processor's time\n"
		     "decides, which the figures above leave out.");
	} else if (!prediction->trials[1].hinted) {
		puts("\nNo gain: this load, as it is, would not be faster with Seekless.");
	} else if (!hinted) {
		puts("\nNo gain, even with hints.");
	}
	if (!hinted)
		return;
	print_gain("If the programs gave hints:", prediction, hinted);
	puts(", with");
	print_recommendation(prediction, hinted);
}

void prediction_print(const struct prediction *prediction)
{
	struct caveats caveats;

	trace_describe(&prediction->load.trace);
	machine_describe(&prediction->machine);
	schedule_describe(&prediction->load.schedule);
	if (prediction->training)
		printf("Training     %s, for alis\n",
		       prediction->training->trace.name);
	print_table(prediction);
	print_verdict(prediction);
	find_caveats(&caveats, prediction);
	for (u32 i = 0; i < caveats.count; i++) {
		if (!i)
			putchar('\n');
		print_paragraph("Note: ", caveats.text[i]);
	}
}

static void put_figures(struct json_object *object,
			const struct prediction *prediction,
			const struct trial *trial, bool late)
{
	const struct figures *figures = figures_of(trial, late);

	doc_put_real(object, "speedup",
		     trial_speedup(trial, prediction->trials, late));
	doc_put_real(object, "read_speedup",
		     trial_read_speedup(trial, prediction->trials, late));
	doc_put_u64(object, "busy_ns", figures->busy_ns);
	score_put_json(object, &figures->score);
}

static void put_trial(struct json_object *object,
		      const struct prediction *prediction,
		      const struct trial *trial)
{
	doc_put_text(object, "name", trial->name);
	doc_put_text(object, "arguments", trial->words);
	doc_put_text(object, "status", trial->status);
	doc_put_bool(object, "hinted", trial->hinted);
	doc_put_real(object, "speedup", prediction_speedup(prediction, trial));
	doc_put_text(object, "judged_by",
		     prediction->late ? "second_half" : "whole");
	doc_put_text(object, "decided_by",
		     is_decided_by_reads(prediction, trial) ? "reads" :
							      "waiting");
	if (trial->learns)
		doc_put_u64(object, "pass_busy_ns", trial->pass_busy_ns);
	put_figures(doc_put_object(object, "whole"), prediction, trial, false);
	put_figures(doc_put_object(object, "second_half"), prediction, trial,
		    true);
}

static void put_recommendation(struct json_object *root, const char *table_key,
			       const char *command_key,
			       const struct prediction *prediction,
			       const struct trial *trial)
{
	char *line, *command;

	if (!trial || !*trial->words) {
		doc_put(root, table_key, NULL);
		doc_put(root, command_key, NULL);
		return;
	}
	line = prediction_table_line(prediction, trial);
	command = trial_attach_command(trial);
	doc_put_text(root, table_key, line);
	doc_put_text(root, command_key, command);
	free(line);
	free(command);
}

struct json_object *prediction_to_json(const struct prediction *prediction)
{
	static const char *const verdicts[] = {
		[VERDICT_LOSS] = "loss",
		[VERDICT_NONE] = "none",
		[VERDICT_INCONCLUSIVE] = "inconclusive",
		[VERDICT_GAIN] = "gain",
	};
	struct json_object *root = json_object_new_object(), *list;
	struct caveats caveats;

	doc_put_text(root, "verdict", verdicts[prediction->verdict]);
	doc_put_real(root, "margin", prediction->margin);
	put_recommendation(root, "table", "command", prediction,
			   prediction->best);
	put_recommendation(root, "table_if_hinted", "command_if_hinted",
			   prediction, prediction->best_hinted);
	list = doc_put_array(root, "trials");
	for (u32 i = 0; i < prediction->nr_trials; i++)
		put_trial(doc_put_object(list, NULL), prediction,
			  &prediction->trials[i]);
	list = doc_put_array(root, "notes");
	find_caveats(&caveats, prediction);
	for (u32 i = 0; i < caveats.count; i++)
		doc_put_text(list, NULL, caveats.text[i]);
	schedule_put_json(root, &prediction->load.schedule);
	machine_put_json(doc_put_object(root, "disk"), &prediction->machine);
	doc_put(root, "trace", trace_to_json(&prediction->load.trace));
	return root;
}
