#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "seekless attach" looks through the layers round a disk and its area.

. tests/lab/guest.sh

export SEEKLESS_CONFIG=/tmp/seekless.conf
trap 'rm -rf /run/seekless' EXIT
require_module loop dm-crypt raid1

# partition <device>: writes an MBR with one partition of 8 MiB, at 1 MiB.
partition() {
	printf '\x83\0\0\0\0\x08\0\0\0\x40' | dd of="$1" bs=1 seek=450 conv=notrunc status=none
	printf '\x55\xaa' | dd of="$1" bs=1 seek=510 conv=notrunc,fsync status=none
}

encrypted() {
	dm_device "$(unused_name crypt)" \
		"0 $(sectors "$1") crypt aes-cbc-plain 000102030405060708090a0b0c0d0e0f 0 $1 0"
}

# An area in a file on the volume itself, below a partition and a mirror.
volume=$(slice "$(null_disk 128M)" 0 128M)
make_ext4 "$volume"
mount "$volume" /mnt
truncate -s 16M /mnt/area
partition /mnt/area
loop=$(losetup -P -f --show /mnt/area)
echo md7 >/sys/module/md_mod/parameters/new_array
md=/sys/block/md7/md
for setting in metadata_version=none level=raid1 raid_disks=1 \
	"new_dev=$(stat -c %Hr:%Lr "${loop}p1")" "dev-${loop##*/}p1/slot=0" \
	array_state=active; do
	echo "${setting#*=}" >"$md/${setting%%=*}"
done
area=$(slice /dev/md7 0 4M)
exits 4 'rests on .* itself' seekless attach --area "$area" "$volume"
exits 4 'rests on .* itself' seekless attach --next-boot --area "$area" "$volume"
echo "- $volume area=$area" >$SEEKLESS_CONFIG
exits 4 'rests on .* itself' seekless config
exits 4 'rests on .* itself.*without its area' seekless attach --all
exits 4 'rests on .* itself' seekless attach --all
expect "the area" "$(status "$volume" alis_state)" = off
seekless detach "$volume"
detach "$area"
echo clear >$md/array_state
losetup -d "$loop"
wait_until 10 umount /mnt

# A loop device writes without claiming the disk.
disk=$(null_disk 64M)
loop=$(losetup -f --show -o 1M "$disk")
exits 4 "in use by $loop" seekless attach "$disk"
exits 4 "in use by $loop" seekless attach --area "$disk" "$volume"
exits 4 "in use by $loop" seekless format --force "$disk"
losetup -d "$loop"

# Copies of encrypted data.
secret=$(slice "$(encrypted "$disk")" 0 32M)
area=$(null_disk 16M)
exits 0 'is encrypted and the area' seekless attach --dry-run --area "$area" "$secret"
area=$(encrypted "$area")
[[ $(seekless attach --dry-run --area "$area" "$secret" 2>&1) != *warning* ]] ||
	fail "a warning for an encrypted area"

# A listed disk is partitioned through the target, and comes back at boot.
truncate -s 16M /tmp/image
disk=$(losetup -P -f --show /tmp/image)
echo "vm $disk" >$SEEKLESS_CONFIG
seekless attach --all
partition /dev/mapper/vm
detach vm
blockdev --rereadpt "$disk"
exits 0 '=origin$' seekless config --role "${disk}p1"
exec 7<>"${disk}p1"
exits 4 'open for writing' seekless attach --all
exec 7>&-
seekless attach --all
expect mode "$(status vm mode)" != degraded
seekless detach vm
exits 4 'has partitions' seekless attach "$disk"
exec 7<>"$disk"
exits 4 'open for writing' seekless attach "${disk}p1"
