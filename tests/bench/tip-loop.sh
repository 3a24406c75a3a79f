#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Ten passes over 1.25 times the cache: how much is read from the disk.

. tests/lab/measure.sh

disk=$(emulate "$(null_disk 931G memory_backed=0)")
fast=$(attach "$disk" step tip cache_mb:64)

# measure <setup> <device> <mode>
measure() {
	local what="10 passes over 80 MiB, 64 MiB of cache" before

	drop_caches
	before=$(status "$disk" read_bytes)
	report "$what" "$1" "$(tip-workload "$2" loop:80 "$3")" s
	report "$what" "$1" \
		"$(calc "($(status "$disk" read_bytes) - $before) / $(bytes 8M)")" \
		"% from disk"
}

measure O_DIRECT "$disk" direct
measure "Seekless, unhinted" "$fast" direct
measure "Seekless, hinted" "$fast" tip
