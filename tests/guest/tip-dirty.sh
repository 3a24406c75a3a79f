#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A user who hints another's dirty file makes nothing be written, neither its
# data nor the journal, and can still hint only the blocks that it has.

. tests/lab/guest.sh

require_module xfs
PERIOD=/proc/sys/vm/dirty_writeback_centisecs
period=$(<$PERIOD)
trap 'echo $period >$PERIOD' EXIT
echo 0 >$PERIOD

disk=$(null_disk 512M)
fast=$(attach "$disk" tip backoff:0)

sectors_written() {
	awk '{ print $7 }' "/sys/block/${disk##*/}/stat"
}

# claim <what> <result> <file sector> <sector>
claim() {
	expect "$1" "$(as_nobody tip-call claim /mnt/busy "$fast" "$3" "$4" 8)" = "1 $2"
}

# hint_dirty_file <result for its own blocks> [<mount option>]...
hint_dirty_file() {
	local start before

	mount "${@:2}" "$fast" /mnt
	head -c 64K /dev/urandom >/mnt/busy
	sync
	start=$(filefrag -b512 -e /mnt/busy | awk -F '[:.]+' '$1 == 0 { print $4 + 0 }')
	# The first half is overwritten in place, and the file grows.
	head -c 32K /dev/urandom 1<>/mnt/busy
	head -c 64K /dev/urandom >>/mnt/busy

	before=$(sectors_written)
	claim "a dirty block" "$1" 0 "$start"
	claim "a clean block" "$1" 64 $((start + 64))
	claim "a block elsewhere" EPERM 0 $((start + 4096))
	claim "a block not yet allocated" EPERM 128 $((start + 128))
	printf '%s\n' 'seekless-hints 1' 'direct 0 0 /mnt/busy' >/tmp/hints
	as_nobody seekless hint --from /tmp/hints -- true
	expect "sectors written" "$(sectors_written)" = "$before"
	umount /mnt
}

make_ext4 "$fast"
hint_dirty_file OK -o noatime,commit=600
make_ext4 "$fast"
hint_dirty_file EPERM -o noatime,commit=600,data=journal
mkfs.xfs -qf "$fast"
hint_dirty_file OK -o noatime
