# SPDX-License-Identifier: GPL-2.0
#
# The manual, and the man pages, whose suffix is their section.

MAN_PAGES := $(wildcard Documentation/man/*.[1-8])

.PHONY: html check-docs install-man
install-tools: install-man
LINT_CHECKS += check-docs

html:
	sphinx-build -q -W --keep-going -d $(BUILD)/doctrees Documentation \
		$(BUILD)/html

check-docs: html
	mandoc -T lint -W warning $(MAN_PAGES)

install-man:
	for page in $(MAN_PAGES); do \
		install -D -m 644 -t $(DESTDIR)$(MANDIR)/man$${page##*.} $$page || \
			exit; \
	done
