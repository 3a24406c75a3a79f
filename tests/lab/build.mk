# SPDX-License-Identifier: GPL-2.0
#
# What a guest gets.  Each tests/programs/x.c is a command there, and may call
# libtip and everything in tools/.

GUEST_PROGRAMS := $(patsubst tests/programs/%.c,$(BUILD)/programs/%, \
	$(wildcard tests/programs/*.c))

.PHONY: payload
payload: tools modules $(GUEST_PROGRAMS)

$(BUILD)/obj/shared.a: $(SHARED_OBJECTS)
	rm -f $@ && $(AR) qcs $@ $^

$(GUEST_PROGRAMS): $(BUILD)/programs/%: $(BUILD)/obj/tests/programs/%.o \
		$(BUILD)/obj/shared.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -Wl,--as-needed $(TOOL_LIBS)
