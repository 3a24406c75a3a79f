# SPDX-License-Identifier: GPL-2.0

QUICK_TESTS += test-scan

.PHONY: test-scan
test-scan: $(BUILD)/bin/seekless
	@tests/scan/run
