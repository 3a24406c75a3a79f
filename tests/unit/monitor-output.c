// SPDX-License-Identifier: GPL-2.0
#include <json.h>
#include <stdlib.h>
#include <string.h>

#include <lib/monitor/prometheus.h>
#include <lib/monitor/view.h>
#include "support/unit.h"

static struct monitor_sample before, after;
static char text[8192];
static FILE *out;

static int set_up(void **state)
{
	out = fmemopen(text, sizeof(text), "w");
	return !out;
}

static int tear_down(void **state)
{
	monitor_free(&before);
	monitor_free(&after);
	return fclose(out);
}

static void assert_printed(const char *part)
{
	fflush(out);
	if (!strstr(text, part))
		fail_msg("'%s' is not in:\n%s", part, text);
}

static void metrics_are_in_base_units(void **state)
{
	monitor_add(
		&after, "a", 8,
		"mode=active prefetch_wasted=2 seek_us=8500 step_wasted=1 step_wasted_ms=1500 alis_state=idle");
	monitor_print_prometheus(&after, out);
	assert_printed("seekless_mode{device=\"a\",mode=\"active\"} 1\n");
	assert_printed(
		"seekless_prefetch_wasted_bytes_total{device=\"a\"} 8192\n");
	assert_printed("seekless_seek_seconds{device=\"a\"} 0.0085\n");
	assert_printed(
		"_wasted_bytes_total{device=\"a\",policy=\"step\"} 4096\n");
	assert_printed(
		"_wasted_seconds_total{device=\"a\",policy=\"step\"} 1.5\n");
	assert_printed(
		"_state{device=\"a\",policy=\"alis\",state=\"idle\"} 1\n");
}

static void metrics_pass_unknown_keys_through(void **state)
{
	monitor_add(&after, "a", 8, "new_count=-7 new_word=3/4 stray");
	monitor_print_prometheus(&after, out);
	assert_printed("seekless_status{device=\"a\",key=\"new_count\"} -7\n");
	assert_printed("{device=\"a\",key=\"new_word\",value=\"3/4\"} 1\n");
}

static void metrics_keep_odd_names_as_text(void **state)
{
	monitor_add(&after, "a\"b\\c", 8, "reads=1");
	monitor_add(&after, "d\\x22\\xc3\\xa9", 8, "reads=2");
	monitor_add(&after, "e\n\033\xff", 8, "reads=3");
	monitor_print_prometheus(&after, out);
	assert_printed(
		"# TYPE seekless_reads_total counter\n"
		"seekless_reads_total{device=\"a\\\"b\\\\c\"} 1\n"
		"seekless_reads_total{device=\"d\\\"\xc3\xa9\"} 2\n"
		"seekless_reads_total{device=\"e\\\\x0a\\\\x1b\\\\xff\"} 3\n");
}

static void json_keeps_all_64_bits(void **state)
{
	struct json_object *root;

	monitor_add(&after, "a", 8, "mode=active reads=18446744073709551615");
	root = monitor_json(&after);
	assert_string_equal(
		json_object_to_json_string_ext(root, JSON_C_TO_STRING_PLAIN),
		"{\"devices\":[{\"name\":\"a\",\"bytes\":4096,\"status\":{\"mode\":\"active\",\"reads\":18446744073709551615}}]}");
	json_object_put(root);
}

static void totals_are_scaled(void **state)
{
	monitor_add(
		&after, "a", 1 << 22,
		"mode=active reads=2500 read_hits=2499 cached_blocks=2560 seeks_saved=12 prefetched=8 prefetch_wasted=2 alis_state=off");
	monitor_print_totals(&after, out);
	assert_printed(
		"a    active    2.0G    10M   2.5K  99%          12   25%  off\n");
}

static void rates_survive_a_new_table(void **state)
{
	monitor_add(&before, "a", 8, "reads=100 read_hits=0 seeks=900");
	monitor_add(
		&after, "a", 8,
		"reads=300 read_hits=100 seeks=10 step_streams=2 tip_streams=1");
	monitor_print_rates(&before, &after, 2, out);
	assert_printed("a          3    100  50%      5       0");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(metrics_are_in_base_units),
		TEST(metrics_pass_unknown_keys_through),
		TEST(metrics_keep_odd_names_as_text),
		TEST(json_keeps_all_64_bits),
		TEST(totals_are_scaled),
		TEST(rates_survive_a_new_table),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
