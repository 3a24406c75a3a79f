#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# ext4 and XFS under load with checked data, while the target reorganises, is
# suspended and has its table swapped.  Then fsck finds nothing.

. tests/lab/safety.sh

require_module ext4 xfs

# change_tree <folder> <seed>: the same seed makes the same changes.
change_tree() {
	local name

	RANDOM=$2
	for _ in 1 2 3; do
		name=$1/$((RANDOM % 20))
		dd if=/tmp/noise of="$name" bs=$((RANDOM + 1)) skip=$((RANDOM % 16)) \
			seek=$((RANDOM % 4)) count=4 conv=notrunc,fsync status=none
		case $((RANDOM % 4)) in
		0) truncate -s "$RANDOM" "$name" ;;
		1) fallocate -p -o "$RANDOM" -l $((RANDOM + 1)) "$name" ;;
		2) mv "$name" "$1/moved-$((RANDOM % 4))" ;;
		esac
	done
}

# A tree in RAM gets the same changes, and is the reference.
churn_files() {
	local seed=$RANDOM

	change_tree /tmp/tree "$seed"
	change_tree /mnt/tree "$seed"
	sync -f /mnt
	echo 3 >/proc/sys/vm/drop_caches
	diff -r /tmp/tree /mnt/tree
}

disturb() {
	message "$fast" reorganize
	sleep 0.3
	dmsetup suspend "$fast"
	dmsetup resume "$fast"
	sleep 0.3
	reload "$fast" "$(dmsetup table "$fast")"
}

stress() {
	rm -rf /tmp/tree /tmp/ledger
	fast=$(attach_all "$origin" "$(null_disk 128M)")
	mount -o discard "$fast" /mnt
	mkdir /tmp/tree /mnt/tree
	truncate -s 16M /mnt/direct
	check /mnt/direct fill
	HOT_FILE=/mnt/direct train "$fast"

	meanwhile check /mnt/direct -k mix=6
	meanwhile disturb
	for ((round = 0; round < 3 * EFFORT; round++)); do
		churn_files
	done
	settle
	umount /mnt
	detach "$fast"

	"$@" "$origin" >/tmp/fsck.log 2>&1 || { cat /tmp/fsck.log && false; }
	mount "$origin" /mnt
	diff -r /tmp/tree /mnt/tree
	check /mnt/direct verify
	umount /mnt
}

head -c 1M /dev/urandom >/tmp/noise

origin=$(racy "$(null_disk 320M)")
make_ext4 "$origin" -N 1024
stress e2fsck -fn

origin=$(racy "$(null_disk 320M)")
mkfs.xfs -qK "$origin"
stress xfs_repair -n
