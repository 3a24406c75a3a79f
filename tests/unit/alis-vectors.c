// SPDX-License-Identifier: GPL-2.0
/*
 * Worked examples of heat and run clustering.  In a string of reads, each
 * letter is one block, and the alphabet is address order.
 */
#include "dm-alis/alis.h"
#include "dm-alis/plan/runs.h"
#include "support/unit.h"

static void serve_nothing(struct alis_yield *yield)
{
}

static struct alis_yield yield = { .serve = serve_nothing };
static struct alis_graph graph;

static int make_graph(void **state)
{
	return alis_graph_init(&graph, 64, &yield);
}

static int free_graph(void **state)
{
	alis_graph_destroy(&graph);
	return 0;
}

static void add_reads(const char *reads, u32 tau, u32 beta)
{
	alis_graph_break(&graph);
	for (; *reads; reads++)
		alis_graph_add(&graph, (struct alis_extent){ *reads, 1 }, tau,
			       beta);
}

static const char *layout_of(enum alis_layout layout)
{
	struct alis_candidate candidates[] = {
		{ .block = 1, .heat = 4 },  { .block = 2, .heat = 7 },
		{ .block = 5, .heat = 9 },  { .block = 6, .heat = 1 },
		{ .block = 7, .heat = 3 },  { .block = 8, .heat = 9 },
		{ .block = 11, .heat = 5 },
	};
	struct alis_layout_rules rules = { layout, ilog2(4), &graph };
	u32 count = alis_lay_out(candidates, ARRAY_SIZE(candidates), 6, &rules);
	static char text[64];
	char *end = text;
	u32 i;

	for (i = 0; i < count; i++)
		end += sprintf(end, i ? " %llu" : "%llu", candidates[i].block);
	return text;
}

static void layouts(void **state)
{
	assert_string_equal(layout_of(ALIS_SEQUENTIAL), "1 2 5 7 8 11");
	assert_string_equal(layout_of(ALIS_HEAT_ORDER), "5 8 2 11 1 7");
	assert_string_equal(layout_of(ALIS_ORGAN_PIPE), "1 2 5 8 11 7");
	assert_string_equal(layout_of(ALIS_PACKED), "8 11 5 7 1 2");
}

static void link_closure_places_a_chain_with_its_hottest_block(void **state)
{
	add_reads("\x07\x05\x01", 2, 1);
	add_reads("\x0b\x02", 2, 1);
	alis_graph_sort(&graph);
	assert_string_equal(layout_of(ALIS_LINK_CLOSURE), "7 5 1 8 11 2");
}

static void aging(void **state)
{
	static const u32 counts[] = { 7, 0, 3, 0, 0 };
	static const u32 aged[] = { 5600, 1120, 2624, 524, 104 };
	struct alis_unit *unit;
	struct alis_heat heat;
	u32 i, j;

	assert_int_equal(alis_heat_init(&heat, 8, &yield), 0);
	unit = alis_heat_get(&heat, 42);
	unit->seen = 1;
	for (i = 0; i < ARRAY_SIZE(counts); i++) {
		for (j = 0; j < counts[i]; j++)
			alis_heat_count(unit, SL_READ, 800);
		assert_int_equal(unit->reads, aged[i]);
		alis_heat_age(&heat, 800);
	}
	for (i = 0; i < 3; i++)
		alis_heat_age(&heat, 800);
	assert_null(alis_heat_find(&heat, 42));
	alis_heat_destroy(&heat);
}

static void a_full_heat_table_keeps_the_hot_blocks(void **state)
{
	struct alis_heat heat;
	sl_blocknr_t block;

	assert_int_equal(alis_heat_init(&heat, 64, &yield), 0);
	for (block = 0; block < 10000; block++) {
		struct alis_unit *unit = alis_heat_get(&heat, block);

		unit->seen = 1;
		alis_heat_count(unit, SL_READ, block % 1000 ? 1 : 5);
	}
	for (block = 0; block < 10000; block += 1000)
		assert_non_null(alis_heat_find(&heat, block));
	assert_non_null(alis_heat_find(&heat, 9999));
	assert_null(alis_heat_find(&heat, 1));
	alis_heat_destroy(&heat);
}

/* Heaviest first. */
static const char *edges(void)
{
	static char text[128];
	char *end = text;
	u32 i;

	alis_graph_sort(&graph);
	alis_graph_rehash(&graph);
	for (i = 0; i < graph.nr_edges; i++)
		end += sprintf(end, "%s%c%c=%u", i ? " " : "",
			       (int)graph.vertices[graph.edges[i].from].first,
			       (int)graph.vertices[graph.edges[i].to].first,
			       graph.edges[i].weight);
	return text;
}

static void graph_and_pruning(void **state)
{
	add_reads("ABACB", 2, 1);
	assert_string_equal(edges(), "AB=3 AC=2 BA=2 CB=2 BC=1");
	alis_graph_prune(&graph);
	assert_string_equal(edges(), "AB=3 BA=2");
}

static void a_full_graph_keeps_what_recurs(void **state)
{
	sl_blocknr_t block;

	add_reads("ABCDE", 3, 800);
	add_reads("ABCDE", 3, 800);
	add_reads("ABCDE", 3, 800);
	add_reads("ABCDE", 3, 800);
	alis_graph_break(&graph);
	for (block = 1000; block < 5000; block++)
		alis_graph_add(&graph, (struct alis_extent){ block, 1 }, 3,
			       800);
	alis_graph_sort(&graph);
	for (block = 0; block < 5; block++)
		assert_int_equal(graph.vertices[block].first, 'A' + block);
	assert_int_equal(graph.edges[0].weight, 4 * 3 * 800);
}

static const char *runs(u32 tau, u32 theta)
{
	struct alis_discovery discovery;
	static char text[64];
	char *end = text;
	u32 length, i;

	alis_discovery_begin(&discovery, &graph, tau, theta);
	while ((length = alis_next_run(&discovery))) {
		if (end != text)
			*end++ = ' ';
		for (i = 0; i < length; i++)
			*end++ = alis_run_vertex(&discovery, i)->first;
	}
	*end = '\0';
	alis_discovery_end(&discovery);
	return text;
}

static void discovery(void **state)
{
	add_reads("DBEAXDBEYACDBEAC", 3, 800);
	assert_int_equal(graph.nr_edges, 27);
	assert_string_equal(runs(3, 100), "XDBEACY");
	assert_int_equal(graph.edges[0].weight, 7200);
	assert_string_equal(runs(3, 1000), "DBEAC");
	assert_string_equal(runs(3, 2000), "DBEA");
	assert_string_equal(runs(3, 2500), "");
}

static void threshold(void **state)
{
	u32 interval;

	add_reads("ABCD", 3, 100);
	assert_string_equal(runs(3, 100), "ABCD");
	assert_string_equal(runs(3, 101), "");
	for (interval = 1; interval < 5; interval++) {
		assert_string_equal(runs(3, 400), "");
		alis_graph_age(&graph, 100);
		add_reads("ABCD", 3, 100);
	}
	assert_string_equal(runs(3, 400), "ABCD");
}

static void interleaved_programs_give_separate_runs(void **state)
{
	add_reads("ABCDEaFbGcHdefgh", 3, 800);
	add_reads("abcdeAfBgChDEFGH", 3, 800);
	add_reads("AaBbCcDdEeFfGgHh", 3, 800);
	assert_string_equal(runs(3, 1000), "ABCDEFGH abcdefgh");
}

static void context(void **state)
{
	struct alis_copy copies[5];
	struct alis_directory directory = { .copies = copies };
	struct alis_prefetch prefetch = {
		.history = { { 'B', 1 }, { 'X', 1 }, { 'E', 1 } },
		.nr_reads = 3,
	};
	u32 i;

	for (i = 0; i < ARRAY_SIZE(copies); i++)
		copies[i] = (struct alis_copy){ .home = "DBEAC"[i],
						.nr_blocks = 1 };
	assert_int_equal(
		alis_context_matches(&prefetch, &directory, &copies[3], 3), 2);
}

#define GRAPH_TEST(test) \
	cmocka_unit_test_setup_teardown(test, make_graph, free_graph)

int main(void)
{
	const struct CMUnitTest tests[] = {
		GRAPH_TEST(layouts),
		GRAPH_TEST(link_closure_places_a_chain_with_its_hottest_block),
		cmocka_unit_test(aging),
		cmocka_unit_test(a_full_heat_table_keeps_the_hot_blocks),
		GRAPH_TEST(graph_and_pruning),
		GRAPH_TEST(a_full_graph_keeps_what_recurs),
		GRAPH_TEST(discovery),
		GRAPH_TEST(threshold),
		GRAPH_TEST(interleaved_programs_give_separate_runs),
		cmocka_unit_test(context),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
