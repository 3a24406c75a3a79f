# SPDX-License-Identifier: GPL-2.0
#
# Each tests/unit/x.c is one cmocka program, built with the sanitizers.
# What several of them need lives in tests/unit/support/.

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%, \
	$(wildcard tests/unit/*.c))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/asan/%.o, \
	$(wildcard tests/unit/support/*.c))

.PHONY: unit-tests
unit-tests: $(UNIT_TESTS)

$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/asan/tests/unit/%.o $(UNIT_SUPPORT) \
		$(SANITIZED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $^ $(TOOL_LIBS) -lcmocka

$(BUILD)/unit/core-example: $(BUILD)/asan/Documentation/examples/next.o
