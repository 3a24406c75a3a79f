# SPDX-License-Identifier: GPL-2.0
#
# The schemes, layouts and modes of dm-alis side by side in the simulator; see
# Documentation/benchmarks/alis.rst.

$(BUILD)/alis/compare: $(BUILD)/obj/tests/alis/compare.o \
		$(BUILD)/obj/tests/sim/options.o $(SHARED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)
