# SPDX-License-Identifier: GPL-2.0
#
# What ties Seekless into a system, and the Debian packages.

LIBEXECDIR ?= $(PREFIX)/libexec
UDEV_RULES_DIR ?= $(PREFIX)/lib/udev/rules.d
SYSTEMD_UNIT_DIR ?= $(PREFIX)/lib/systemd/system
DKMS_DIR ?= /usr/src/seekless-$(VERSION)
# Neither of these is looked for in /usr/local.
SHUTDOWN_DIR ?= $(patsubst /usr/local,/usr,$(PREFIX))/lib/systemd/system-shutdown
INITRAMFS_DIR ?= $(patsubst /usr/local/share,/etc,$(DATADIR))/initramfs-tools

POLICY_FOLDERS := $(patsubst %/,%,$(filter %/,$(wildcard dm-*/)))

# udev and the initramfs get a seekless with only these commands.  Linking the
# rest from an archive leaves out the large libraries that others need.
BOOT_COMMANDS := attach checkpoint config detach status
BOOT_PROGRAM := $(LIBEXECDIR)/seekless-boot

$(BUILD)/obj/boot.a: $(SHARED_OBJECTS)
	rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/libexec/seekless-boot: $(patsubst %,$(BUILD)/obj/tools/cli/%.o, \
		main $(BOOT_COMMANDS)) $(BUILD)/obj/boot.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -Wl,--as-needed $(TOOL_LIBS)

# $(call install-filled,<mode>,<file in packaging/>,<destination>)
define install-filled
	@mkdir -p $(dir $(DESTDIR)$(3))
	sed -e 's|@BOOT_PROGRAM@|$(BOOT_PROGRAM)|; s|@VERSION@|$(VERSION)|' \
		-e 's|@UDEV_RULES_DIR@|$(UDEV_RULES_DIR)|' \
		-e 's|@MODULES@|dm-seekless $(POLICY_FOLDERS)|' \
		packaging/$(2) >$(DESTDIR)$(3)
	chmod $(1) $(DESTDIR)$(3)
endef

.PHONY: install-system install-dkms deb
tools: $(BUILD)/libexec/seekless-boot
install-tools: install-system

install-system: $(BUILD)/libexec/seekless-boot
	install -D $< $(DESTDIR)$(BOOT_PROGRAM)
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/bash-completion/completions \
		packaging/bash/seekless
	$(call install-filled,644,udev/63-seekless.rules,$(UDEV_RULES_DIR)/63-seekless.rules)
	$(call install-filled,644,systemd/seekless-attach@.service,$(SYSTEMD_UNIT_DIR)/seekless-attach@.service)
	$(call install-filled,755,systemd/shutdown,$(SHUTDOWN_DIR)/seekless)
	$(call install-filled,755,initramfs/hook,$(INITRAMFS_DIR)/hooks/seekless)
	$(call install-filled,755,initramfs/script,$(INITRAMFS_DIR)/scripts/local-top/seekless)
	$(call install-filled,755,initramfs/script,$(INITRAMFS_DIR)/scripts/local-block/seekless)
	$(call install-filled,755,initramfs/script,$(INITRAMFS_DIR)/scripts/local-premount/seekless)

install-dkms:
	$(call install-filled,644,dkms/dkms.conf,$(DKMS_DIR)/dkms.conf)
	find Kbuild core include $(POLICY_FOLDERS) -type f ! -name '*.mk' \
		-exec install -D -m 644 {} $(DESTDIR)$(DKMS_DIR)/{} \;

# The packages are built in a copy, since debhelper wants debian/ at the top.
DEB_SOURCE := $(BUILD)/deb/seekless-$(VERSION)

deb:
	@tests/lab/deps build deb
	rm -rf $(BUILD)/deb
	mkdir -p $(DEB_SOURCE)
	cp -r Makefile Kbuild COPYING $(wildcard README*) Documentation core \
		include packaging tools $(POLICY_FOLDERS) packaging/debian \
		$(DEB_SOURCE)
	cd $(DEB_SOURCE) && env -u MAKEFLAGS -u MAKELEVEL -u BUILD -u DESTDIR \
		dpkg-buildpackage --build=binary --no-sign --no-pre-clean
	rm -rf $(DEB_SOURCE)
	@ls $(BUILD)/deb/*.deb
