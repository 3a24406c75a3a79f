#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "seekless attach" puts a new device on a disk, and refuses what would lose data.

. tests/lab/guest.sh

disk=$(null_disk 256M)
area=$(null_disk 64M)
make_ext4 "$disk"
mount "$disk" /mnt
echo precious >/mnt/file
exits 4 'is mounted on /mnt' seekless attach "$disk"
umount /mnt
exec 7<>"$disk"
exits 4 'open for writing in process' seekless attach "$disk"
exec 7>&-
exits 5 'not a block device' seekless attach /dev/null

exits 4 'holds ext4 data' seekless attach --clear-area --area "$disk" "$area"
exits 4 'its own area' seekless attach --area "$disk" "$disk"
echo unknown >"$area"
exits 4 'unknown kind' seekless attach --area "$area" "$disk"
exits 0 "^0 524288 seekless $disk 0 5 step tip near alis:$area cache_mb:16$" \
	seekless attach --dry-run --clear-area --area "$area" --cache 16M "$disk"
expect "the area after a dry run" "$(head -n 1 "$area")" = unknown
exits 1 'Unknown argument' seekless attach --set bogus=1 "$disk"
expect "devices after refusals" "$(dmsetup ls)" = "No devices found"

seekless attach --name fast --clear-area --area "$area" "$disk"
exits 4 'already' seekless attach "$disk"
mount /dev/mapper/fast /mnt
echo more >>/mnt/file
exits 4 'is mounted on /mnt' seekless detach fast
umount /mnt
seekless detach "$disk"
exits 5 'not attached' seekless detach fast
mount "$disk" /mnt
expect data "$(xargs </mnt/file)" = "precious more"
