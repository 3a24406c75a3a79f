// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lib/capture/capture.h>
#include <lib/replay/direct.h>
#include <lib/text/document.h>
#include <lib/text/output.h>
#include <lib/text/print.h>

#include "command.h"

#define DRAIN_US 100000

static const char help[] =
	"Usage: seekless trace [OPTION...] DEVICE [-- COMMAND...]\n"
	"\n"
	"Records the requests to a block device, without their data, until Ctrl-C or\n"
	"the end of COMMAND. It needs root, but no module. A request takes 96 bytes,\n"
	"in blktrace's format; write them to another disk. Kernel lockdown, which\n"
	"Secure Boot often brings, forbids tracing.\n"
	"\n"
	"  -o, --output FILE   default: the device's name with .trace; - for a pipe\n"
	"  -t, --seconds N     stop after this long\n"
	"      --take-over     first end a trace that another program left running\n"
	"      --json          print the summary as JSON\n"
	"\n"
	"Examples:\n"
	"  seekless trace /dev/sdb -t 600\n"
	"  seekless trace /dev/sdb1 -o backup.trace -- tar cf /mnt/tape.tar /srv\n"
	"  seekless trace /dev/sdb -t 60 -o - | seekless predict -\n";

struct capture_options {
	char *device;
	const char *output_path;
	char **command;
	uint64_t seconds;
	bool take_over;
	bool json;
};

static sig_atomic_t stop_asked;

static void ask_to_stop(int signal_number)
{
	stop_asked = true;
}

/* Whatever ends this program must not leave the kernel tracing. */
static void catch_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE,
				       SIGQUIT };
	struct sigaction action = {
		.sa_handler = ask_to_stop,
		.sa_flags = SA_RESTART,
	};

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaction(signals[i], &action, NULL);
}

/* When the trace goes to standard output, the command's output must not. */
static int spawn(char **command, bool stdout_taken, pid_t *child)
{
	posix_spawn_file_actions_t actions;
	int error;

	posix_spawn_file_actions_init(&actions);
	if (stdout_taken)
		posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO,
						 STDOUT_FILENO);
	error = posix_spawnp(child, *command, &actions, NULL, command, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (error)
		return fail(error == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED,
			    "cannot run %s: %s", *command, strerror(error));
	return EXIT_OK;
}

static bool has_ended(pid_t child, const char *name)
{
	int result;

	if (!child || waitpid(child, &result, WNOHANG) != child)
		return false;
	if (result)
		warning("%s failed; its trace is kept", name);
	return true;
}

static int record(const struct capture_options *options,
		  struct capture *capture)
{
	u64 end_ns = options->seconds ?
			     direct_now_ns() + options->seconds * NSEC_PER_SEC :
			     U64_MAX;
	int status = EXIT_OK;
	pid_t child = 0;

	if (options->command)
		status = spawn(options->command,
			       capture->file == stdout || options->json,
			       &child);
	else if (!options->seconds)
		fputs("Tracing; press Ctrl-C to stop.\n", stderr);
	while (!status && !stop_asked && !ferror(capture->file) &&
	       direct_now_ns() < end_ns &&
	       !has_ended(child, child ? *options->command : NULL)) {
		usleep(DRAIN_US);
		status = capture_drain(capture);
		if (!child)
			progress("requests traced", capture->requests, 0);
	}
	progress_end();
	return status;
}

static void report(const struct capture_options *options,
		   const struct capture *capture, u64 duration_ns)
{
	struct json_object *root;

	if (!options->json) {
		printf("Traced %llu requests in %s. Next: seekless predict %s\n",
		       capture->requests, text_duration(duration_ns).text,
		       options->output_path);
		return;
	}
	root = json_object_new_object();
	doc_put_text(root, "file", options->output_path);
	doc_put_u64(root, "requests", capture->requests);
	doc_put_u64(root, "dropped_events", capture->dropped);
	doc_put_u64(root, "duration_ns", duration_ns);
	print_json(root);
}

static int trace(const struct capture_options *options)
{
	u64 start_ns = direct_now_ns();
	struct capture capture;
	struct output output;
	bool piped;
	int status = output_open(&output, options->output_path, NULL, 0);

	piped = output.file == stdout;
	if (piped && isatty(STDOUT_FILENO))
		status = fail(EXIT_USAGE,
			      "a trace is binary; send it to a file or a pipe");
	catch_signals();
	if (!status)
		status = capture_start(&capture, options->device,
				       options->take_over, output.file);
	if (status)
		return output_close(&output, status);

	status = record(options, &capture);
	status = output_close(&output, capture_stop(&capture) ?: status);
	if (capture.dropped)
		warning("the kernel dropped %llu events, so the trace has gaps; write it to a faster disk",
			capture.dropped);
	if (!status && !piped)
		report(options, &capture, direct_now_ns() - start_ns);
	return status;
}

static int run_trace(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "seconds", required_argument, NULL, 't' },
		{ "take-over", no_argument, NULL, 'k' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct capture_options options = {};
	char default_path[NAME_MAX + 1];
	int option, own = 0;

	while (own < argc && strcmp(argv[own], "--"))
		own++;
	if (own + 1 < argc)
		options.command = argv + own + 1;
	while ((option = getopt_long(own, argv, "o:t:", long_options, NULL)) !=
	       -1) {
		if (option == 'o')
			options.output_path = optarg;
		else if (option == 'k')
			options.take_over = true;
		else if (option == 'j')
			options.json = true;
		else if (option != 't' ||
			 !parse_number("--seconds", optarg, 1, U32_MAX,
				       &options.seconds))
			return bad_usage("trace");
	}
	if (own - optind != 1)
		return fail(EXIT_USAGE,
			    "name one device; see 'seekless trace --help'");
	options.device = argv[optind];
	if (!options.output_path) {
		snprintf(default_path, sizeof(default_path), "%s.trace",
			 basename(options.device));
		options.output_path = default_path;
		if (!access(default_path, F_OK))
			return fail(EXIT_REFUSED,
				    "%s exists; name the file to write with -o",
				    default_path);
	}
	return trace(&options);
}

static const struct command trace_command = {
	.name = "trace",
	.summary = "record the requests to a block device",
	.help = help,
	.run = run_trace,
};
REGISTER_COMMAND(trace_command);
