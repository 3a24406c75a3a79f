# SPDX-License-Identifier: GPL-2.0

.PHONY: demo
demo:
	@tests/lab/deps build lab bench
	@tests/demo/run
