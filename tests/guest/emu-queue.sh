#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The emulated disk has a queue that merges requests under every scheduler, and
# a merged request moves the right bytes.

. tests/lab/guest.sh

store=$(null_disk 64M)
disk=$(emulate "$store")
below=$(disks_below "$disk")
expect "the disk below" "${below%%[0-9]*}" = /dev/emu
expect "its rotational flag" "$(<"$(queue_of "$below")/rotational")" = 1

for scheduler in mq-deadline bfq none; do
	set_scheduler "$disk" $scheduler
	grep -qF "[$scheduler]" "$(queue_of "$below")/scheduler"

	# Writeback of a block device sends one bio for each page.
	head -c 1M /dev/urandom >/tmp/bytes
	before=$(status "$disk" writes)
	dd if=/tmp/bytes of="$disk" bs=4k conv=fsync status=none
	expect "commands for 256 pages under $scheduler" \
		$(($(status "$disk" writes) - before)) -le 32
	dd if="$store" bs=1M count=1 iflag=direct status=none | cmp - /tmp/bytes
	dd if="$disk" bs=1M count=1 iflag=direct status=none | cmp - /tmp/bytes
done
expect flushes "$(status "$disk" flushes)" -ge 3

detach "$disk"
refused test -e "/sys/block/${below##*/}"
