#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved readers get the right bytes, and most of them from prefetches.

. tests/lab/guest.sh

store=$(null_disk 1G)
head -c 32M /dev/urandom >/tmp/bytes
for at_mb in 0 300 600; do
	dd if=/tmp/bytes of="$store" bs=1M seek=$at_mb oflag=direct status=none
done
fast=$(attach "$(emulate "$store")" step cache_mb:16)

# Reads of 61 sectors begin and end inside cache blocks.  The readers go on
# for long enough that the first, timed misses are a small share.
readers=()
for at_mb in 0 300 600; do
	dd if="$fast" bs=31232 skip=${at_mb}M count=1024 status=none \
		iflag=direct,skip_bytes | cmp -n $((31232 * 1024)) - /tmp/bytes &
	readers+=($!)
done
for reader in "${readers[@]}"; do
	wait "$reader"
done
expect hits "$(status "$fast" read_hits)" -gt $((3 * 1024 / 2))
expect "cached blocks" "$(status "$fast" cached_blocks)" -le 4096
