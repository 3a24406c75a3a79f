# SPDX-License-Identifier: GPL-2.0
#
# A folder adds a target to QUICK_TESTS to have "make test" run it.

DEPS ?= headers build lab test

.PHONY: deps test test-unit test-guest test-debug

deps:
	@tests/lab/deps $(DEPS)

test:
	@tests/lab/deps build lab test
	@tests/lab/suite lint unit $(QUICK_TESTS) guest newest

test-unit:
	@tests/lab/suite unit

test-guest:
	@tests/lab/deps build lab
	@tests/lab/suite guest

test-debug:
	@tests/lab/deps build lab debug
	@KERNELS=debug TIMEOUT=36000 PATIENCE=3600 tests/lab/suite guest
