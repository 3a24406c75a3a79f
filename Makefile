# SPDX-License-Identifier: GPL-2.0
#
# Entry points.  Every */build.mk adds its own part to them.

VERSION := 0.1.0

# The running kernel's headers, or else the newest that are installed.
RUNNING_KDIR := /lib/modules/$(shell uname -r)/build
ifeq ($(origin KDIR),undefined)
KDIR := $(or $(wildcard $(RUNNING_KDIR)), \
	$(shell ls -dv /lib/modules/*/build 2>/dev/null | tail -n 1), \
	$(RUNNING_KDIR))
KDIR_IS_SUBSTITUTE := $(filter-out $(RUNNING_KDIR),$(KDIR))
endif
BUILD ?= build
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man

.PHONY: all tools install install-tools clean
.DELETE_ON_ERROR:

all: tools modules
install: install-tools install-modules

include core/build.mk tools/build.mk
include $(wildcard tools/*/build.mk tests/build.mk tests/*/build.mk \
	packaging/build.mk Documentation/build.mk)

clean:
	rm -rf $(BUILD)
