#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified grep, tar and ld from cold caches, on ext4.  TREE is the source
# tree: a folder of the host or, much quicker to load, an uncompressed tar.

. tests/lab/measure.sh

: "${TREE:=/usr/include}" "${PROGRAMS:=grep tar ld}"

# The files are written before the disk is made slow.
store=$(null_disk 931G)
make_ext4 "$(slice "$store" 0 16G)" -N 1048576
mount /dev/mapper/slice0 /mnt
mkdir /mnt/tree /mnt/objects
if [[ -d /host$TREE ]]; then
	cp -a "/host$TREE/." /mnt/tree
else
	tar -C /mnt/tree --no-same-owner -xf "/host$TREE"
fi
for archive in /host/usr/lib/*/libc.a /host/usr/lib/gcc/*/*/lib{gcc,stdc++}.a; do
	[[ -f $archive ]] || continue
	mkdir -p "/mnt/objects/${archive##*/}"
	cp "$archive" /tmp/archive
	(cd "/mnt/objects/${archive##*/}" && busybox ar x /tmp/archive)
done
find /mnt/objects -name '*.o' | sort >/tmp/objects
umount /mnt
disk=$(slice "$(emulate "$store")" 0 16G)

# Each runs its program behind the words that it is given.  tar reads no data
# if it writes to /dev/null.
run_grep() {
	"$@" grep -rlF sched_setscheduler /mnt/tree >/dev/null || (($? == 1))
}
run_tar() {
	"$@" tar -C /mnt -cf /dev/zero tree
}
run_ld() {
	"$@" ld -r -z muldefs -o /tmp/linked @/tmp/objects 2>/dev/null
}

listed() {
	if [[ $1 == ld ]]; then
		seekless hint -- "$@" </tmp/objects
	else
		find /mnt/tree -type f | seekless hint -- "$@"
	fi
}

# measure <setup> <word>...: uses $program.
measure() {
	drop_caches
	report "$program" "$1" "$(elapsed "run_$program" "${@:2}")" s
}

mount -o ro "$disk" /mnt
for program in $PROGRAMS; do
	measure "bare disk"
	measure "bare disk, list to fadvise" listed
done
umount /mnt

mount -o ro "$(attach "$disk" step tip cache_mb:256)" /mnt
for program in $PROGRAMS; do
	measure "Seekless, list of names" listed
	drop_caches
	"run_$program" seekless record -o /tmp/hints --
	measure "Seekless, recording" seekless hint --from /tmp/hints --
done
