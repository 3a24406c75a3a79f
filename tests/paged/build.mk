# SPDX-License-Identifier: GPL-2.0
#
# The published paged disk beside dm-alis, both in the simulator; see
# Documentation/benchmarks/paged.rst.

$(BUILD)/paged/compare: $(BUILD)/obj/tests/paged/compare.o \
		$(BUILD)/obj/tests/paged/tenants.o \
		$(BUILD)/obj/tests/sim/options.o $(SHARED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)

$(BUILD)/unit/paged-tenants: $(BUILD)/asan/tests/paged/tenants.o
