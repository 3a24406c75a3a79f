# SPDX-License-Identifier: GPL-2.0
#
# "make lint" checks everything, and "make lint FILES='...'" those files and
# folders.  A file that has passed is checked again only when it changes.  A
# folder adds a target to LINT_CHECKS to have the full lint run it.

LINT := $(BUILD)/lint
lint_files = $(patsubst ./%,%,$(shell find $(or $(FILES),.) \
	\( -name .git -o -name build -o -samefile $(BUILD) \) -prune -o \
	-type f $(1) -print))
LINT_C = $(call lint_files,-name '*.[ch]')
LINT_SHELL = $(call lint_files,-size +0 -exec awk \
	'{ exit !/^\043!.*[ \/](ba)?sh$$/ && FILENAME !~ /\.sh$$/ }' {} \;)
LINT_SOURCES = $(filter core/%.c dm-%.c tools/%.c,$(LINT_C))
KERNEL_ONLY := $(wildcard core/kernel/*.c dm-*/kernel/*.c)

.PHONY: lint

# The lists are made only when asked for, since that takes a moment.
lint: | $(LINT)/
	@tests/lint/layers
	@tests/lint/checkpatch --fetch
	@$(MAKE) -s -k --no-print-directory BUILD=$(LINT) LINT=$(LINT) \
		WERROR=-Werror $(if $(FILES),,$(LINT_CHECKS)) \
		$(LINT_C:%=$(LINT)/%.style) $(LINT_SHELL:%=$(LINT)/%.shell) \
		$(patsubst %.c,$(LINT)/obj/%.o, \
			$(filter-out $(KERNEL_ONLY),$(LINT_SOURCES))) \
		lint-kernel LINT_KERNEL='$(filter core/%.c dm-%.c tests/emu/%.c,$(LINT_C))'

.PHONY: lint-kernel
lint-kernel:
	+@tests/lint/kernel $(LINT_KERNEL)

$(LINT)/:
	@mkdir -p $@

$(LINT)/%.style: % .clang-format tests/lint/checkpatch
	@tests/lint/checkpatch $<; status=$$?; \
		clang-format --dry-run -Werror --ferror-limit=1 $< && exit $$status
	@mkdir -p $(@D) && touch $@

$(LINT)/%.shell: %
	@shellcheck -x -e SC2119,SC2120 -f gcc $<
	@mkdir -p $(@D) && touch $@
