#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Power fails under a mounted ext4 on an attached, reorganised device.  At the
# next start the file system is whole and has every file that was synced.

. tests/lab/power-cut.sh

# ext4 refuses a superblock torn between its two sectors, on a bare disk too.
tear_sectors=8

start() {
	attach_with_area 64M 128M
}

read_files() {
	drop_caches
	sha256sum --quiet -c "$1"
}

examine() {
	start
	mount "$fast" /mnt
	read_files "$1"
	umount /mnt
	e2fsck -fn "$origin" >/tmp/fsck.log 2>&1 || { cat /tmp/fsck.log && false; }
}

start_recording 192M
start
make_ext4 "$fast" -N 1024 -J size=4
mount "$fast" /mnt
for round in 1 2 3; do
	mkdir /mnt/$round
	for file in {1..12}; do
		head -c $((RANDOM + 1)) /dev/urandom >"/mnt/$round/$file"
	done
	sha256sum /mnt/$round/* >>/tmp/sums
	sync -f /mnt
	mark /tmp/sums
	for _ in 1 2 3; do
		read_files /tmp/sums
	done
	reorganize "$fast"
done
reads_copies "$fast" read_files /tmp/sums
umount /mnt
sweep examine 6
