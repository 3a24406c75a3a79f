# SPDX-License-Identifier: GPL-2.0

QUICK_TESTS += test-bench-tables

.PHONY: bench bench-docs test-bench-tables
bench:
	@tests/lab/deps build lab bench
	@tests/lab/bench

bench-docs:
	@tests/bench/real/publish

test-bench-tables:
	@tests/bench/real/test-tables
