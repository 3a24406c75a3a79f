// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <string.h>
#include <unistd.h>

#include "job.h"
#include <lib/mapper/mapper.h>
#include "sample.h"
#include <lib/text/argument.h>
#include <lib/text/report.h>

#define POLL_US 100000

static const char *state_of(const struct monitor_device *device)
{
	return monitor_text(device, "alis_state") ?: "off";
}

static bool has_area(const struct monitor_device *device)
{
	return strcmp(state_of(device), "off");
}

static int start(const struct monitor_sample *sample, const char *job,
		 bool named)
{
	int status = EXIT_OK;
	size_t i;

	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *each = &sample->devices[i];

		if (!has_area(each) && named)
			status = fail(EXIT_FAILED,
				      "%s has no area; attach it with --area",
				      each->name);
		else if (has_area(each) &&
			 mapper_message(each->dev, each->start_sector, job))
			status = fail(EXIT_FAILED, "cannot %s %s: %s", job,
				      each->name, mapper_error());
	}
	return status;
}

static bool show_first_busy(const struct monitor_sample *sample)
{
	size_t i;

	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *each = &sample->devices[i];

		if (has_area(each) && strcmp(state_of(each), "idle")) {
			progress(state_of(each),
				 monitor_number(each, "alis_progress"), 100);
			return true;
		}
	}
	return false;
}

/* Leaves the last sample in @sample. */
static int wait_for_end(struct monitor_sample *sample, char *const names[],
			int count)
{
	int status;

	do {
		usleep(POLL_US);
		monitor_free(sample);
		status = monitor_take(sample, names, count);
	} while (!status && show_first_busy(sample));
	return status;
}

int monitor_run_job(int argc, char **argv)
{
	int json = false, wait = true, letter, status;
	const struct option options[] = {
		{ "json", no_argument, &json, true },
		{ "no-wait", no_argument, &wait, false },
		{},
	};
	struct monitor_sample sample = {};

	while ((letter = getopt_long(argc, argv, "", options, NULL)) != -1)
		if (letter)
			return bad_usage(argv[0]);
	status = monitor_take(&sample, argv + optind, argc - optind);
	if (!status) {
		/* One device that refuses must not cut the others short. */
		status = start(&sample, argv[0], optind < argc);
		if (wait)
			status =
				wait_for_end(&sample, argv + optind, argc - optind) ?:
					status;
	}
	if (!status && json)
		print_json(monitor_json(&sample));
	monitor_free(&sample);
	return status;
}
