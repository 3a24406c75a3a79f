// SPDX-License-Identifier: GPL-2.0
/*
 * Gives the trace on standard input the response times of a modelled drive.
 * A day of requests takes a second this way, and minutes in a guest.
 */
#include <sim/disk/drive.h>
#include <lib/replay/schedule.h>
#include <lib/text/report.h>

#define DRIVE_SECTORS (931ULL << 21)

static struct disk_command commands[SCHEDULE_TICKETS];
static struct disk_drive drive;

static void play(struct schedule *schedule)
{
	for (u64 now_ns = 0; !schedule_is_done(schedule);) {
		const struct trace_request *request;
		struct disk_command *done;
		u32 ticket;

		now_ns = max(now_ns, min(schedule_due_ns(schedule),
					 disk_next_ns(&drive)));
		while ((done = disk_reap(&drive, now_ns)))
			schedule_complete(schedule, done - commands, now_ns);
		while ((request = schedule_issue(schedule, now_ns, &ticket))) {
			commands[ticket] = (struct disk_command){
				.op = request->op == SL_READ ? DISK_READ :
							       DISK_WRITE,
				.sector = request->sector,
				.sectors = request->sectors,
			};
			disk_submit(&drive, &commands[ticket], now_ns);
		}
	}
}

int main(int argc, char **argv)
{
	struct schedule_options options = { .timing = TIMING_OPEN };
	struct schedule *schedule;
	struct disk_model model;
	struct trace trace;
	int status;

	if (argc != 2 || disk_model_preset(&model, argv[1], DRIVE_SECTORS))
		return fail(EXIT_USAGE,
			    "usage: modelreplay 7200|5400|ssd <trace >trace");
	status =
		trace_load(&trace, (char *[]){ "-" }, 1, &(struct trace_options){}) ?:
			schedule_settle_options(&options, &trace);
	if (status)
		return status;
	if (trace.end_sector > DRIVE_SECTORS ||
	    trace.transfers < trace.requests)
		return fail(
			EXIT_BAD_INPUT,
			"only reads and writes within 931 GiB can be replayed");
	disk_init(&drive, &model);
	schedule = schedule_create(&trace, &options, stdout);
	play(schedule);
	schedule_destroy(schedule);
	trace_free(&trace);
	return EXIT_OK;
}
