#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# With a table that names no policy, small files that are read in no order have
# the right bytes, and most come from the regions round a few misses.

. tests/lab/guest.sh

store=$(null_disk 256M)
mkfs.ext4 -q "$store"
mount "$store" /mnt
mkdir /mnt/{1..40}
head -c 4800K /dev/urandom >/tmp/bytes
for folder in {1..40}; do
	dd if=/tmp/bytes bs=120K skip=$((folder - 1)) count=1 status=none |
		split -b 8k - "/mnt/$folder/"
done
printf '%s\n' /mnt/[0-9]*/* | shuf --random-source=/tmp/bytes >/tmp/names
expected=$(xargs cat </tmp/names | md5sum)
umount /mnt

fast=$(attach "$(DRIVE=7200 emulate "$store")")
mount -o ro "$fast" /mnt
expect "the files' sum" "$(xargs cat </tmp/names | md5sum)" = "$expected"
expect hits "$(status "$fast" read_hits)" -gt 500
expect "the region for data" "$(status "$fast" near_data_kb)" -ge 256
expect "the region for metadata" "$(status "$fast" near_meta_kb)" -gt 0
umount /mnt
