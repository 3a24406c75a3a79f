#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Random ioctls from an unprivileged user hint no sector of another's file, and
# get the same answers through the 32-bit entry as through the 64-bit one.

. tests/lab/safety.sh

fast=$(attach "$(null_disk 64M)" tip cache_mb:4)
make_ext4 "$fast" -N 64 -J size=4
mount "$fast" /mnt
# The two files alternate on the disk, and the public one has holes.
for piece in {0..7}; do
	for file in public secret; do
		dd if=/dev/urandom of=/mnt/$file bs=12K count=1 seek=$((piece * 3 / 2)) \
			oflag=direct conv=notrunc status=none
	done
done
chmod 600 /mnt/secret
sync

# fuzz <bits>: prints how many calls were accepted.
fuzz() {
	as_nobody tip-fuzz /mnt/public "$SEED" $((3000 * EFFORT)) "$1"
}

accepted=$(fuzz 64)
expect "calls accepted" "$accepted" -gt 500
for key in streams backlog pending held; do
	expect "tip_$key" "$(status "$fast" "tip_$key")" = 0
done
[[ ! -e /proc/sys/abi/vsyscall32 ]] ||
	expect "32-bit calls accepted" "$(fuzz 32)" = "$accepted"
