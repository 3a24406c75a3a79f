# SPDX-License-Identifier: GPL-2.0

.PHONY: bench
bench:
	@tests/lab/deps build lab
	@tests/lab/bench
