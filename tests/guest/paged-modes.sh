#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# The kernel surveys an emulated disk, serves replicas, logs writes and brings
# them home on detach; behind a write cache it does none of that.

. tests/lab/guest.sh
. tests/lab/paged.sh

# Eager writes need a drive without a write cache.
export DRIVE=7200

disk=$(wavering_disk)
seekless format "$disk" >/dev/null
fast=$(attach_paged "$disk" alis_scheme=heat alis_replicas=4 alis_eager_mb=8)
expect obstacle "$(status "$fast" alis_paged_obstacle)" = none
expect "rpm in hundreds" \
	"$(calc "int(6e8 / $(status "$fast" alis_rotation_ns) + 0.5)")" = 72

page-load "$fast" 100 0 400 1 >/dev/null
reorganize "$fast"
drop_caches
page-load "$fast" 100 0 100 2 >/dev/null
expect "replica reads" "$(status "$fast" alis_replica_reads)" -gt 0

message "$fast" set alis_eager_idle_ms 60000
head -c 512K /dev/urandom >/tmp/data
dd if=/tmp/data of="$fast" bs=8k oflag=direct,dsync status=none
expect "logged blocks" "$(status "$fast" alis_eager_blocks)" -gt 0
dd if="$fast" bs=64k count=8 iflag=direct status=none | cmp - /tmp/data
seekless detach "$fast"

# Past the target, the origin alone has it all.
start=$(seekless dump --json "$disk" | tr -d ' \n' |
	sed 's/.*"origin_0_start":\([0-9]*\).*/\1/')
dd if="$disk" bs=64k skip=$((start / 128)) count=8 iflag=direct status=none |
	cmp - /tmp/data

disk=$(wavering_disk write_cache)
seekless format "$disk" >/dev/null
fast=$(attach_paged "$disk" alis_eager_mb=8)
expect obstacle "$(status "$fast" alis_paged_obstacle)" = write_cache
