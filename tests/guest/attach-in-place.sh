#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Seekless slips into a busy device and out again, and leaves nothing behind.

. tests/lab/guest.sh

nothing_hidden() {
	[[ $(dmsetup ls) != *-seekless-* ]]
}

is_busy() {
	(($(status "$volume" reads) && $(status "$volume" writes)))
}

disk=$(null_disk 512M)
area=$(null_disk 64M)
volume=$(dm_device volume "0 262144 linear $disk 524288
262144 262144 linear $disk 0")
table=$(dmsetup table volume)
make_ext4 "$volume"
mount "$volume" /mnt

fio --name=verify --filename=/mnt/file --size=4M --rw=randwrite --direct=1 \
	--verify=crc32c --verify_backlog=16 --verify_fatal=1 --time_based \
	--runtime=1h --trigger-file=/tmp/enough --output=/dev/null \
	--verify_state_save=0 --thread --thinktime=1ms &
wait_until 60 test -s /mnt/file

exits 1 'cannot attach' seekless attach --set bogus=1 "$volume"
exits 4 'cannot be trusted' seekless attach --trust-copies --area "$area" "$volume"
expect "the table after refusals" "$(dmsetup table volume)" = "$table"
nothing_hidden

seekless attach --area "$area" "$volume"
wait_until 60 is_busy
seekless detach "$volume"
expect "the table after detaching" "$(dmsetup table volume)" = "$table"
nothing_hidden

# This is what LVM does for lvextend.
seekless attach "$volume"
reload "$volume" "$table"
wait_until 10 nothing_hidden

dmsetup load volume <<<"$table"
exits 4 'about to get a new table' seekless attach "$volume"
dmsetup clear volume

kill -0 $!
touch /tmp/enough
wait $!
umount /mnt

origin=$(dm_device origin "0 524288 snapshot-origin $volume")
mount "$origin" /mnt
exits 4 "'snapshot-origin' device" seekless attach "$origin"
