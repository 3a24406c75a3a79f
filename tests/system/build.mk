# SPDX-License-Identifier: GPL-2.0
#
# Seekless as it is installed.  Only test-install is quick enough for "make test".

QUICK_TESTS += test-install

.PHONY: test-install test-dkms test-system test-hibernate bench-boot system-deps

test-install:
	@tests/system/from-clone

system-deps:
	@tests/lab/deps lab system

test-dkms: deb system-deps
	@tests/system/dkms

test-system: deb system-deps
	@tests/system/lifecycle

test-hibernate: system-deps
	@tests/system/hibernate

bench-boot: tools deb system-deps
	@tests/system/boot-time
