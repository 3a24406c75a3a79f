#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The lease target: one writer at a time, and no I/O to extents that the owner
# has given up.

. tests/lab/guest.sh

write() {
	dd if=/dev/urandom of="$1" bs=4k seek="$2" count=1 oflag=direct status=none 2>&1
}

is_writing() {
	local reads writes

	read -r reads writes <"/sys/dev/block/$(stat -L -c %Hr:%Lr "$user")/inflight"
	((reads + writes))
}

lease() {
	local number

	number=$(stat -L -c %Hr:%Lr "$owner")
	dm_device "$1" "0 2048 lease user $number
2048 2048 lease user $number"
}

disk=$(null_disk 16M)
below=$(slice "$disk" 0 16M)
owner=$(dm_device owner "0 2048 lease owner $below 8192
2048 2048 lease owner $below 0")
exits 1 '' dm_device bad "0 8 lease user $(stat -L -c %Hr:%Lr "$owner")"
exits 1 '' dm_device bad "0 8 lease owner $disk"
user=$(lease user)
exits 1 busy lease second
exits 1 'Input/output error' write "$owner" 0

# Suspending the owner waits for a write of the user that is stuck below.
# Block 256 is the first of the second segment, and so the first of the disk.
dmsetup suspend "$below"
write "$user" 256 &
writer=$!
wait_until 60 is_writing
dmsetup suspend owner &
wait_until 60 grep -qs 'revoke\|lease_postsuspend' /proc/$!/stack
dmsetup resume "$below"
wait $!
refused is_writing
wait $writer
dmsetup resume owner
cmp -n 4096 -i 1M:0 "$owner" "$disk"
refused cmp -s -n 4096 "$disk" /dev/zero

exits 0 revoked dmsetup status user
exits 1 'Input/output error' write "$user" 256
write "$owner" 0

# A lease does not hold the owner open.
second=$(lease second)
detach owner
exits 1 'Input/output error' write "$second" 0
