# SPDX-License-Identifier: GPL-2.0
#
# core/ becomes dm-seekless.ko, and each dm-*/ folder a module of its name.
# All their files also build in userspace, except those in kernel/.

objects-in = $(patsubst $(src)/%.c,%.o, \
	$(sort $(wildcard $(src)/$(1)/*.c $(src)/$(1)/*/*.c $(src)/$(1)/*/*/*.c)))
policies := $(sort $(foreach file, \
	$(wildcard $(src)/dm-*/*.c $(src)/dm-*/kernel/*.c), \
	$(firstword $(subst /, ,$(file:$(src)/%=%)))))

obj-m := dm-seekless.o $(addsuffix .o,$(policies))
dm-seekless-y := $(call objects-in,core)
$(foreach p,$(policies),$(eval $(p)-y := $(call objects-in,$(p))))

ccflags-y := -I$(src)/include -I$(src) -I$(obj)

# include/probes/x.c defines HAVE_X if it compiles against this kernel.
probes := $(wildcard $(src)/include/probes/*.c)

quiet_cmd_probe = PROBE   $@
      cmd_probe = for probe in $(probes); do \
	if $(CC) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) \
		-include $(srctree)/include/linux/compiler_types.h \
		$(KBUILD_CFLAGS) -DMODULE -DKBUILD_MODNAME='"probe"' \
		-fsyntax-only $$probe 2>/dev/null; then \
		printf '\043define HAVE_%s 1\n' \
			$$(basename $$probe .c | tr a-z A-Z); \
	fi; done > $@

$(obj)/probed.h: $(probes) $(objtree)/include/generated/autoconf.h FORCE
	$(call if_changed,probe)

targets += probed.h
$(addprefix $(obj)/,$(dm-seekless-y) $(foreach p,$(policies),$($(p)-y))): \
	$(obj)/probed.h
