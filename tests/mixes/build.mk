# SPDX-License-Identifier: GPL-2.0
#
# The search for loads that lose; see Documentation/benchmarks/neighbours.rst.

$(BUILD)/mixes/search: $(BUILD)/obj/tests/mixes/search.o \
		$(BUILD)/obj/tests/unit/support/readers.o \
		$(BUILD)/obj/tests/sim/options.o $(SHARED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)

.PHONY: test-mixes
QUICK_TESTS += test-mixes

# Some mixes are known to lose a little, so this only guards against worse.
MIXES ?= mixes=40 floor=75

test-mixes: $(BUILD)/mixes/search
	@$< $(MIXES)
