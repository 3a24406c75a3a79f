#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Memory runs short while swap lies on the target.  The cache gives its pages
# back, nothing deadlocks, and nothing depends on a large contiguous block.

. tests/lab/safety.sh

available_mb() {
	awk '/^MemAvailable:/ { print int($2 / 1024) }' /proc/meminfo
}

# The store is filled first, because it keeps its data in RAM too.
store=$(null_disk 192M) area=$(null_disk 128M)
dd if=/dev/zero of="$store" bs=1M count=192 oflag=direct status=none
dd if=/dev/zero of="$area" bs=1M count=16 oflag=direct status=none
if [[ -d $TRACING/events ]] || mount -t tracefs tracefs "$TRACING"; then
	start_tracing kmem/mm_page_alloc
	echo 'order > 3' >"$TRACING/events/kmem/mm_page_alloc/filter"
fi

fast=$(attach "$(racy "$store")" step tip near "alis:$area" cache_mb:64 backoff:0)
check "$fast" -n 65536 fill
exercise "$fast" -n 65536
# These are kvmalloc, vmalloc and page faults, which fall back to single pages.
# In newer kernels they try without direct reclaim, not with __GFP_NORETRY.
[[ ! -e $TRACING/trace ]] || exits 1 '^$' grep -vE \
	-e '^#|__GFP_NORETRY|__GFP_HIGHMEM.*__GFP_NOWARN|GFP_TRANSHUGE' \
	-e 'GFP_NOWAIT.*__GFP_IO.__GFP_FS' "$TRACING/trace"

swap=$(slice "$fast" 32M 160M)
mkswap -q "$swap"
swapon "$swap"
cached_before=$(status "$fast" cached_blocks)
hog-memory $(($(available_mb) + 64))
expect "pages swapped in" "$(awk '/^pswpin/ { print $2 }' /proc/vmstat)" -gt 0
expect "cached blocks" "$(status "$fast" cached_blocks)" -lt "$cached_before"
check "$fast" -n 65536 mix=10 verify
