# SPDX-License-Identifier: MIT
#
# libtip, static and shared.  It needs nothing but the C library.

LIBTIP_SONAME := libtip.so.1
LIBTIP_OBJECTS := $(patsubst %.c,$(BUILD)/pic/%.o,$(wildcard tools/libtip/*.c))
LIBTIP_FILES := $(BUILD)/lib/libtip.a $(BUILD)/lib/$(LIBTIP_SONAME)

$(BUILD)/pic/%.o: %.c $(wildcard tools/libtip/*.h) include/uapi/dm-tip.h
	@mkdir -p $(@D)
	$(CC) $(TOOL_CFLAGS) $(CPPFLAGS) $(CFLAGS) -fPIC -c -o $@ $<

$(BUILD)/lib/libtip.a: $(LIBTIP_OBJECTS)
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/lib/$(LIBTIP_SONAME): $(LIBTIP_OBJECTS) tools/libtip/libtip.map
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(LIBTIP_SONAME) \
		-Wl,--version-script=tools/libtip/libtip.map -Wl,-z,defs \
		-o $@ $(LIBTIP_OBJECTS) -pthread
	ln -sf $(LIBTIP_SONAME) $(@D)/libtip.so

.PHONY: libtip install-libtip
libtip: $(LIBTIP_FILES)
tools: libtip
install-tools: install-libtip

install-libtip: libtip
	install -D -m 644 -t $(DESTDIR)$(INCLUDEDIR) tools/libtip/tip.h
	install -D -m 644 -t $(DESTDIR)$(LIBDIR) $(LIBTIP_FILES)
	ln -sf $(LIBTIP_SONAME) $(DESTDIR)$(LIBDIR)/libtip.so
	install -d $(DESTDIR)$(LIBDIR)/pkgconfig
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|' \
		-e 's|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		tools/libtip/libtip.pc.in >$(DESTDIR)$(LIBDIR)/pkgconfig/libtip.pc
	ln -sf libtip.pc $(DESTDIR)$(LIBDIR)/pkgconfig/tip.pc
ifeq ($(DESTDIR),)
	-ldconfig
endif

# The example includes <tip.h> as any program would.
$(BUILD)/obj/tools/libtip/examples/%.o: TOOL_CFLAGS += -Itools/libtip
