# SPDX-License-Identifier: GPL-2.0
#
# The kernel modules.  Kbuild writes objects beside their sources, so each
# kernel gets its own tree of links under $(BUILD)/modules.

KERNEL_RELEASE := $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
	$(KDIR)/include/generated/utsrelease.h 2>/dev/null)
MODULES_BUILD := $(abspath $(BUILD))/modules/$(KERNEL_RELEASE)
MODULES_DIR ?= /lib/modules/$(KERNEL_RELEASE)/extra

.PHONY: modules install-modules

modules:
ifeq ($(KERNEL_RELEASE),)
	@echo "No kernel headers in $(KDIR)." >&2
	@echo "Run 'make deps', or name them with KDIR=<headers>." >&2
	@echo "'make tools' and 'make install-tools' need none." >&2
	@exit 1
else
	@mkdir -p $(MODULES_BUILD)
	@find $(MODULES_BUILD) -xtype l -delete
	@cp -rsf $(abspath Kbuild core include $(wildcard dm-*/)) $(MODULES_BUILD)
	$(MAKE) -C $(KDIR) M=$(MODULES_BUILD) modules
ifneq ($(KDIR_IS_SUBSTITUTE),)
	@echo "The running kernel has no headers here, so these modules are" \
		"for $(KERNEL_RELEASE). Choose another with KDIR=<headers>." >&2
endif
endif

install-modules: modules
	install -D -m 644 -t $(DESTDIR)$(MODULES_DIR) $(MODULES_BUILD)/*.ko
ifeq ($(DESTDIR),)
	depmod $(KERNEL_RELEASE)
endif
