#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Table lines: what is refused and why, and what "dmsetup table" gives back.

. tests/lab/guest.sh

disk=$(null_disk 64M)
area=$(null_disk 64M)

# refused_for <reason in the log> <the line after "seekless">
refused_for() {
	refused dmsetup create bad --table "0 131072 seekless $2" 2>/dev/null
	dmesg | tail -n 6 | grep "$1" >/dev/null || fail "no '$1' for: $2"
}

refused_for Usage "$disk"
refused_for "Cannot open the origin" "/dev/nothing 0"
refused_for "offset is not a number" "$disk x"
refused_for "past the end" "$disk 1"
refused_for "not the number of arguments" "$disk 0 2 step"
refused_for "cannot use 'steep'" "$disk 0 1 steep"
refused_for "from 1 to" "$disk 0 1 cache_mb:0"
refused_for "Cannot open the area" "$disk 0 1 alis:/dev/nothing"
refused_for "overlaps the origin" "$disk 0 1 alis:$disk"

fast=$(attach "$disk" step tip "alis:$area" cache_mb:8 trust_copies)
refused_for "Another target uses the area" "$(null_disk 64M) 0 1 alis:$area"
message "$fast" set step_scheme sa
refused message "$fast" set step_scheme best 2>/dev/null
table=$(dmsetup table "$fast")
[[ $table == *" cache_mb:8 "*step_scheme:sa* ]] || fail "table: $table"
reload "$fast" "$table"
expect "the table after a reload" "$(dmsetup table "$fast")" = "$table"
detach "$fast"

# The offset shifts every address.
head -c 1M /dev/urandom | dd of="$disk" bs=64k iflag=fullblock oflag=direct status=none
fast=$(dm_device fast "0 1001 seekless $disk 3")
cmp -n $((1001 * 512)) -i 0:1536 "$fast" "$disk"
expect "the default policies" "$(dmsetup table fast | cut -d ' ' -f 6-)" = "3 tip step near"
