# SPDX-License-Identifier: GPL-2.0
#
# The seekless command: all of tools/, and the files of the core and the
# policies that are free of the kernel.  cli/ may include lib/, and both may
# include sim/, but never the other way round.

PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes $(WERROR)
TOOL_PACKAGES := devmapper blkid liburing json-c libarchive libpcre2-8 nettle
TOOL_CFLAGS := -std=gnu11 $(WARNINGS) -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 \
	-DSEEKLESS_VERSION='"$(VERSION)"' -Iinclude -Itools -I. -pthread \
	$(shell $(PKG_CONFIG) --cflags $(TOOL_PACKAGES) 2>/dev/null)
TOOL_LIBS = $(shell $(PKG_CONFIG) --libs $(TOOL_PACKAGES)) -lm -pthread
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# Commands and policies register themselves, so programs link these objects
# directly; an archive would drop them.
SHARED_SOURCES := $(filter-out tools/cli/main.c, \
	$(sort $(shell find core dm-*/ tools \
		\( -name kernel -o -name examples \) -prune -o -name '*.c' -print)))
SHARED_OBJECTS := $(SHARED_SOURCES:%.c=$(BUILD)/obj/%.o)
SANITIZED_OBJECTS := $(SHARED_SOURCES:%.c=$(BUILD)/asan/%.o)

# The rule names $(BUILD) itself, which may be absolute in one run and relative
# in the next.
DEPEND = -MMD -MP -MT '$$(BUILD)/$(patsubst $(BUILD:./%=%)/%,%,$@)'

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(TOOL_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(DEPEND) -c -o $@ $<

$(BUILD)/asan/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(TOOL_CFLAGS) $(SANITIZE) $(DEPEND) -c -o $@ $<

$(BUILD)/bin/seekless: $(BUILD)/obj/tools/cli/main.o $(SHARED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)

.PHONY: install-seekless
tools: $(BUILD)/bin/seekless
install-tools: install-seekless

install-seekless: $(BUILD)/bin/seekless
	install -D -t $(DESTDIR)$(BINDIR) $<

-include $(shell find $(BUILD)/obj $(BUILD)/asan -name '*.d' 2>/dev/null)
