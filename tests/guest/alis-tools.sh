#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# seekless format, check and dump agree with the target, and refuse what would
# lose data.  An area is refused for another origin.

. tests/lab/safety.sh

# fact <key>
fact() {
	seekless dump "$disk" | awk -v key="$1" '$1 == key { print $2 }'
}

disk=$(racy "$(null_disk 48M)")
mkswap -q "$disk"
exits 4 "holds swap" seekless format "$disk"
exits 3 unrecognised seekless check "$disk"
exits 2 "too little" seekless format --force --area-size 1G "$disk"
exits 0 swap blkid -p "$disk"
exits 0 area_start seekless format --force --area-size 30M "$disk"
exits 4 "a Seekless disk" seekless format "$disk"

first=$(fact origin_0_sectors)
origin=$(dm_device origin "0 $first linear $disk $(fact origin_0_start)
$first $(fact origin_1_sectors) linear $disk $(fact origin_1_start)")
area=$(dm_device area "0 $(fact area_sectors) linear $disk $(fact area_start)")
fast=$(attach_all "$origin" "$area" trust_copies)
exits 4 "in use" seekless format --force "$disk"
exits 4 "in use" seekless check "$area"
check "$fast" fill
train "$fast"
valid=$(status "$fast" alis_valid_blocks)
detach "$fast"

expect "valid blocks" "$(fact valid_blocks)" = "$valid"
exits 0 "compared_blocks.: *$valid" seekless check --json --origin "$origin" "$area"
home=$(seekless dump --list copies "$area" | awk 'NR == 2 { print $2 }')
dd if=/dev/urandom of="$origin" bs=4k seek="$home" count=1 oflag=direct status=none
detach "$origin"
detach "$area"
exits 3 "differ from home" seekless check "$disk"

dd if=/dev/zero of="$disk" bs=4k count=1 oflag=direct status=none
exits 3 "lost its label" seekless check --quick "$disk"
exits 0 "is sound" seekless check --quick --repair "$disk"

origin=$(null_disk 16M)
area=$(null_disk 4M)
detach "$(attach "$origin" "alis:$area")"
attach "$(null_disk 16M)" "alis:$area" || true
dmesg | grep "made for another origin" >/dev/null
