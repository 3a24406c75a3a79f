#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Hints for files find their blocks on ext4 and XFS, directly on the target
# and through linear devices above it, as partitions and LVM make them.

. tests/lab/guest.sh

fast=$(attach "$(null_disk 1G)" tip cache_mb:16)
head -c 1M /dev/urandom >/tmp/data

# check_files <what>: for the file system on /mnt.
check_files() {
	local before

	cp /tmp/data /mnt/whole
	dd if=/tmp/data of=/mnt/holes bs=64K count=1 seek=3 status=none
	fallocate -o 1M -l 1M /mnt/holes
	drop_caches
	before=$(status "$fast" tip_matched)
	printf '%s\n' /mnt/whole /mnt/gone /mnt/holes |
		seekless hint -- cat /mnt/whole /mnt/holes >/tmp/read
	cmp -n 1M /tmp/read /tmp/data
	expect "$1: blocks matched" "$(status "$fast" tip_matched)" -ge \
		$((before + 256 + 16))
	expect "$1: blocks never read" "$(status "$fast" tip_cancelled)" = 0

	# They are in the page cache now, so there is nothing to hint.
	echo /mnt/whole | seekless hint -- true
	expect "$1: resident blocks" "$(status "$fast" tip_cancelled)" = 0
	umount /mnt
}

make_ext4 "$fast"
mount "$fast" /mnt
check_files ext4

# Two segments in the wrong order, on a partition that is not aligned.
partition=$(slice "$fast" $((63 * 512)) 900M)
volume=$(dm_device volume "0 262144 linear $partition 1048576
262144 786432 linear $partition 0")
make_ext4 "$volume"
mount "$volume" /mnt
check_files "ext4 on LVM"
detach "$volume"
detach "$partition"

require_module xfs
mkfs.xfs -qfK "$fast"
mount "$fast" /mnt
check_files XFS

# A thread that falls far behind the others has its hint counted as skipped.
retired() {
	echo $(($(status "$fast" tip_matched) + $(status "$fast" tip_skipped)))
}

before=$(retired)
expect "threads" "$(tip-call threads "$fast")" = "1024 OK"
expect "raw blocks retired" "$(retired)" = $((before + 1024))
