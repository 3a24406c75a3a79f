# SPDX-License-Identifier: GPL-2.0
#
# The emulated disk, for guests only; it is never installed.

EMU_BUILD := $(abspath $(BUILD))/emu/$(KERNEL_RELEASE)

payload: $(EMU_BUILD)/dm-emu.ko

$(EMU_BUILD)/dm-emu.ko: $(wildcard tests/emu/* tools/sim/disk/*)
	@mkdir -p $(@D)
	@find $(@D) -xtype l -delete
	@cp -rsf $(abspath $(wildcard tests/emu/*) tools/sim/disk) $(@D)
	$(MAKE) -C $(KDIR) M=$(@D) modules
	@touch $@
