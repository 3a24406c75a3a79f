#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# On a disk that seeks, with the area on it too and nothing tuned, every policy
# finds work and every read is right.

. tests/lab/safety.sh

store=$(null_disk 160M)
check "$store" -n 65536 fill
disk=$(emulate "$store" write_cache)
fast=$(attach "$(slice "$disk" 0 32M)" step tip "alis:$(slice "$disk" 32M 128M)")

exercise "$fast"
for policy in step tip alis; do
	expect "prefetches of $policy" "$(status "$fast" ${policy}_prefetched)" -gt 0
done
expect "reads of written data from the cache" "$(status "$fast" written_hits)" -gt 0
