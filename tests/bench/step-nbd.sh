#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# diff -r and tar together, on the disk exported over NBD on the loopback.

. tests/lab/readers.sh

[[ -z ${DEVICE:-} ]] || skip "needs a disk that it may write"
require_module nbd
busybox ip link set lo up

# Two copies of a tree to compare and a third to archive, made in no time.
store=$(null_disk 200G)
mkfs.ext4 -qF -b 4096 -N 262144 -J size=32 -O ^flex_bg \
	-E nodiscard,assume_storage_prezeroed=1 "$store"
mkdir -p /mnt/tree
mount "$store" /mnt/tree
head -c 4M /dev/urandom >/tmp/bytes
for tree in old new archive; do
	mkdir /mnt/tree/$tree
	RANDOM=1
	for ((file = 0; file < 100; file++)); do
		head -c $((8192 << RANDOM % 10)) /tmp/bytes >/mnt/tree/$tree/$file
	done
	sync
done
umount /mnt/tree

archive() {
	tar -C /mnt/tree -cf - archive | wc -c >/dev/null
}

serve() {
	printf '%s\n' '[generic]' 'listenaddr = 127.0.0.1' '[disk]' \
		"exportname = $1" 'readonly = true' >/tmp/nbd.conf
	exec nbd-server --dont-fork -C /tmp/nbd.conf
}

measure() {
	local server archiver

	serve "$1" &
	server=$!
	wait_until 20 nbd-client -N disk 127.0.0.1 /dev/nbd0
	mount -o ro,noload /dev/nbd0 /mnt/tree
	drop_caches
	elapsed archive >/tmp/tar.seconds &
	archiver=$!
	report "diff -r" "$2" "$(elapsed diff -r /mnt/tree/old /mnt/tree/new)" s
	wait $archiver
	report tar "$2" "$(</tmp/tar.seconds)" s
	umount /mnt/tree
	nbd-client -d /dev/nbd0
	kill $server 2>/dev/null || true
	wait $server || true
}
beside measure "$(emulate "$store")"
