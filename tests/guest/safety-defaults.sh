#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# With no area, and a stream that takes time slices, every kind of request waits
# its turn and is right.

. tests/lab/safety.sh

store=$(null_disk 1G)
check "$store" -n 65536 fill
fast=$(attach "$(emulate "$store" write_cache)" step tip near)

stream() {
	dd if="$fast" of=/dev/null bs=128k skip=1024 count=2048 iflag=direct \
		status=none
}

flush() {
	dd if=/dev/zero of="$fast" bs=4k seek=200000 count=1 oflag=direct \
		conv=fsync status=none
}

meanwhile stream
meanwhile flush
check "$fast" -n 65536 mix=$((100 * EFFORT))
settle
expect prefetches "$(status "$fast" step_prefetched)" -gt 0
check "$fast" -n 65536 verify
check "$store" -n 65536 verify
