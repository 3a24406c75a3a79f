// SPDX-License-Identifier: GPL-2.0
/* When a replay issues each request, on a disk that takes a fixed time. */
#include <lib/replay/schedule.h>
#include <sim/random.h>
#include <lib/trace/heap.h>

#include "support/scratch.h"
#include "support/traces.h"
#include "support/unit.h"

#define HEADER "time_ns,end_ns,op,sector,sectors,device\n"
#define FOUR_REQUESTS \
	HEADER "0,10,R,0,1\n12,20,R,1,1\n13,30,R,2,1\n25,33,R,3,1\n"
#define MANY 20000

static struct score score;
static u32 most_in_flight;

/* Stores each issue time by the request's sector.  0 serves as traced. */
static void play(struct trace trace, struct schedule_options options,
		 u64 service_ns, u64 *issued_ns)
{
	struct heap_item items[SCHEDULE_MAX_DEPTH];
	struct heap in_flight = { .items = items };
	struct schedule *schedule;
	u64 now_ns = 0;

	assert_int_equal(schedule_settle_options(&options, &trace), 0);
	schedule = schedule_create(&trace, &options, NULL);
	for (most_in_flight = 0; !schedule_is_done(schedule);) {
		const struct trace_request *request;
		u32 ticket;

		if (in_flight.count &&
		    items[0].key <= schedule_due_ns(schedule)) {
			now_ns = items[0].key;
			schedule_complete(schedule, heap_pop(&in_flight).value,
					  now_ns);
			continue;
		}
		now_ns = max(now_ns, schedule_due_ns(schedule));
		request = schedule_issue(schedule, now_ns, &ticket);
		assert_non_null(request);
		issued_ns[request->sector -
			  trace.devices[request->device]->base_sector] = now_ns;
		heap_push(&in_flight,
			  now_ns + (service_ns ?: request->response_ns),
			  ticket);
		most_in_flight = max(most_in_flight, in_flight.count);
	}
	score = *schedule_score(schedule);
	assert_int_equal(score.requests, trace.requests);
	schedule_destroy(schedule);
	trace_free(&trace);
}

static void check(const char *text, struct schedule_options options,
		  const u64 expected[4])
{
	u64 issued_ns[4] = {};

	play(trace_of_text(text), options, 4, issued_ns);
	assert_memory_equal(issued_ns, expected, sizeof(issued_ns));
}

static void requests_follow_their_parents(void **state)
{
	check(FOUR_REQUESTS, (struct schedule_options){},
	      (u64[]){ 0, 6, 7, 15 });
	assert_int_equal(score.elapsed_ns, 19);
	assert_int_equal(score.waiting_ns, 13);
	assert_near(histogram_mean(&score.response_ns), 4, 0);
}

static void open_and_closed(void **state)
{
	check(FOUR_REQUESTS, (struct schedule_options){ .timing = TIMING_OPEN },
	      (u64[]){ 0, 12, 13, 25 });
	check(FOUR_REQUESTS,
	      (struct schedule_options){
		      .timing = TIMING_OPEN, .speed = 2, .depth = 1 },
	      (u64[]){ 0, 6, 10, 14 });
	assert_int_equal(score.held_back, 2);
	check(FOUR_REQUESTS,
	      (struct schedule_options){ .timing = TIMING_CLOSED, .depth = 2 },
	      (u64[]){ 0, 0, 4, 4 });
}

static void each_device_has_its_own_parents(void **state)
{
	check(HEADER
	      "0,10,R,0,1,a\n1,14,R,1,1,b\n20,30,R,2,1,a\n21,30,R,3,1,b\n",
	      (struct schedule_options){}, (u64[]){ 0, 1, 14, 12 });
}

static void a_fast_cpu_thinks_less(void **state)
{
	/* Of one second, 1 / (0.0857 + 0.0105) = 10.395% was computing. */
	check(HEADER "0,0,R,0,1\n1000000000,1000000001,R,1,1\n",
	      (struct schedule_options){ .fast_cpu = true },
	      (u64[]){ 0, 4 + 896049896, 0, 0 });
}

static void an_equal_disk_gives_the_traced_times(void **state)
{
	static struct trace_request requests[MANY];
	static u64 issued_ns[MANY];
	u64 random = 1;

	for (u64 i = 0; i < MANY; i++)
		requests[i] = (struct trace_request){
			.time_ns = i ? requests[i - 1].time_ns +
						   sim_random_below(&random,
								    100) :
				       0,
			.response_ns = 1 + sim_random_below(&random, 9000),
			.sector = i,
			.sectors = 1,
		};
	play(trace_of_requests(requests, MANY), (struct schedule_options){}, 0,
	     issued_ns);
	for (u64 i = 0; i < MANY; i++)
		assert_int_equal(issued_ns[i], requests[i].time_ns);
	assert_true(most_in_flight > 64);
}

static void timing_needs_the_times(void **state)
{
	struct trace trace =
		trace_of_text("time_s,op,sector,sectors\n0,R,0,1\n1,R,0,1\n");
	struct schedule_options options = { .timing = TIMING_DEPENDENT };

	assert_refused(schedule_settle_options(&options, &trace),
		       "when requests completed");
	options.timing = TIMING_AUTO;
	assert_int_equal(schedule_settle_options(&options, &trace), 0);
	assert_int_equal(options.timing, TIMING_OPEN);
	trace_free(&trace);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(requests_follow_their_parents),
		cmocka_unit_test(open_and_closed),
		cmocka_unit_test(each_device_has_its_own_parents),
		cmocka_unit_test(a_fast_cpu_thinks_less),
		cmocka_unit_test(an_equal_disk_gives_the_traced_times),
		cmocka_unit_test(timing_needs_the_times),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
