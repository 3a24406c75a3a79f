// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <json.h>
#include <poll.h>
#include <signal.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "command.h"
#include <lib/monitor/view.h>

#define MAX_INTERVAL_S 86400
#define CLEAR_SCREEN "\033[H\033[J"

static const char help[] =
	"Usage: seekless top [OPTION...] [DEVICE...]\n"
	"\n"
	"Shows each second what Seekless is doing: the streams it follows, reads and\n"
	"the share served from RAM, seeks made and saved, bytes read ahead and bytes\n"
	"dropped unused, and how far reorganising has got.  Press q to leave.\n"
	"\n"
	"  --interval SECONDS   between updates (default: 1)\n"
	"  --count N            stop after N updates\n"
	"  --json               print one line of JSON for each update\n"
	"\n"
	"Examples:\n"
	"  seekless top\n"
	"  seekless top --interval 60 --count 10 archive >night.log\n";

struct request {
	uint64_t interval_s;
	uint64_t count; /* 0: no end */
	bool json;
	bool on_screen;
	bool reads_keys;
	char **names;
	int nr_names;
};

static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
	stopping = true;
}

static double now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

static void wait_until(const struct request *request, double deadline_s)
{
	struct pollfd keys = { .fd = STDIN_FILENO, .events = POLLIN };
	int left_ms;
	char key;

	while (!stopping && (left_ms = (deadline_s - now_s()) * 1000) > 0)
		if (poll(&keys, request->reads_keys, left_ms) > 0)
			stopping = read(keys.fd, &key, 1) != 1 || key == 'q';
}

static void show(const struct request *request,
		 const struct monitor_sample *before,
		 const struct monitor_sample *after, double seconds)
{
	if (request->json) {
		struct json_object *root = monitor_rates_json(before, after,
							      seconds);

		puts(json_object_to_json_string_ext(root,
						    JSON_C_TO_STRING_PLAIN));
		json_object_put(root);
	} else {
		if (request->on_screen)
			fputs(CLEAR_SCREEN, stdout);
		monitor_print_rates(before, after, seconds, stdout);
		puts(after->count ? "" : "No disk is attached.\n");
	}
	if (fflush(stdout))
		stopping = true;
}

static int watch(const struct request *request)
{
	struct monitor_sample before = {}, after = {};
	int status = monitor_take(&after, request->names, request->nr_names);
	double before_s, after_s = now_s();
	uint64_t shown = 0;

	while (!status && (!request->count || shown++ < request->count)) {
		wait_until(request, after_s + request->interval_s);
		if (stopping)
			break;
		monitor_free(&before);
		before = after;
		before_s = after_s;
		after = (struct monitor_sample){};
		status = monitor_take(&after, request->names,
				      request->nr_names);
		after_s = now_s();
		if (!status)
			show(request, &before, &after, after_s - before_s);
	}
	monitor_free(&before);
	monitor_free(&after);
	return status;
}

static int watch_on_screen(struct request *request)
{
	struct termios saved, keywise;
	int status;

	if (tcgetpgrp(STDIN_FILENO) != getpgrp() ||
	    tcgetattr(STDIN_FILENO, &saved))
		return watch(request);
	request->reads_keys = true;
	signal(SIGINT, stop);
	signal(SIGTERM, stop);
	keywise = saved;
	keywise.c_lflag &= ~(ICANON | ECHO);
	tcsetattr(STDIN_FILENO, TCSANOW, &keywise);
	status = watch(request);
	tcsetattr(STDIN_FILENO, TCSANOW, &saved);
	return status;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "count", required_argument, NULL, 'c' },
		{ "interval", required_argument, NULL, 'i' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct request request = { .interval_s = 1 };
	bool valid = true;
	int letter;

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (letter == 'c')
			valid = parse_number("--count", optarg, 1, UINT32_MAX,
					     &request.count);
		else if (letter == 'i')
			valid = parse_number("--interval", optarg, 1,
					     MAX_INTERVAL_S,
					     &request.interval_s);
		else if (letter == 'j')
			request.json = true;
		else
			return bad_usage("top");
		if (!valid)
			return EXIT_USAGE;
	}
	request.names = argv + optind;
	request.nr_names = argc - optind;
	request.on_screen = !request.json && isatty(STDOUT_FILENO);
	return request.on_screen ? watch_on_screen(&request) : watch(&request);
}

static const struct command top = {
	.name = "top",
	.summary = "watch Seekless work",
	.help = help,
	.run = run,
};

REGISTER_COMMAND(top);
