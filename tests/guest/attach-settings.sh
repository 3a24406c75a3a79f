#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What an administrator has set on a device survives attach and detach.

. tests/lab/guest.sh

declare -A settings=(
	[read_ahead_kb]=8192 [max_sectors_kb]=64 [discard_max_bytes]=1048576
	[rotational]=1 [stable_writes]=1
)

tune() {
	local name queue

	queue=$(queue_of "$1")
	# Setting a limit may raise the read-ahead, so that is set again last.
	for name in "${!settings[@]}" read_ahead_kb; do
		echo "${settings[$name]}" >"$queue/$name"
	done
}

is_tuned() {
	local name queue

	queue=$(queue_of "$1")
	for name in "${!settings[@]}"; do
		expect "$name $2" "$(<"$queue/$name")" = "${settings[$name]}"
	done
}

write() {
	dd if=/dev/zero of="$volume" bs=4k count=1 oflag=direct status=none 2>/dev/null
}

disk=$(null_disk 16M)
tune "$disk"
seekless attach --name top "$disk"
is_tuned /dev/mapper/top "on top"
seekless detach top

# Newer kernels keep a raised read-ahead by themselves, but not a lowered one.
settings+=([read_ahead_kb]=16 [iostats]=0 [write_cache]="write through")
volume=$(slice "$(null_disk 16M cache_size=1)" 0 16M)
tune "$volume"
seekless attach "$volume"
is_tuned "$volume" "after attach"
seekless detach "$volume"
is_tuned "$volume" "after detach"

blockdev --setro "$volume"
seekless attach "$volume"
refused write
blockdev --setrw "$volume"
write
blockdev --setro "$volume"
seekless detach "$volume"
refused write
blockdev --setrw "$volume"
write

# The guard sets the flag again if the command dies while it has cleared it.
blockdev --setro "$volume"
kill-at command BLKROSET:1 seekless attach "$volume"
wait_until 10 test ! -e /run/seekless/journal
refused write
blockdev --setrw "$volume"

dmsetup table "$volume" | dmsetup load --readonly "$volume"
dmsetup resume "$volume"
seekless attach "$volume"
seekless detach "$volume"
blockdev --setrw "$volume"
refused write
