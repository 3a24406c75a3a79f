#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The listed disks come back, and their data does even if something is missing.

. tests/lab/guest.sh

export SEEKLESS_CONFIG=/tmp/seekless.conf
fast=/dev/mapper/fast
trap 'rm -rf /etc/fstab /etc/modprobe.d/missing.conf /run/seekless' EXIT

make_area() {
	dmsetup create area --uuid spare --table "0 131072 linear $store 0"
}

store=$(null_disk 64M)
disk=$(null_disk 256M)
exits 4 'mistaken for another disk' seekless attach --persistent "$disk"
make_ext4 "$disk"
make_area
echo "$disk /srv ext4 defaults" >/etc/fstab
exits 4 'change that to its UUID=' seekless attach --persistent "$disk"
rm /etc/fstab
seekless attach --persistent --name fast --area /dev/mapper/area "$disk"
exits 0 '^fast UUID=[-0-9a-f]+ area=DM_UUID=spare$' seekless config
exits 0 '=origin$' seekless config --role "$disk"

# Neither the area nor the modules are there.
detach $fast
detach area
unload_modules
echo 'install dm_seekless false' >/etc/modprobe.d/missing.conf
exits 1 'runs without Seekless' seekless attach --all
rm /etc/modprobe.d/missing.conf
mount $fast /mnt
exits 0 'fast +detached' seekless status

seekless attach --all
expect "without the area" "$(status $fast alis_state)" = off
make_area
seekless attach --all
expect "with the area" "$(status $fast alis_state)" != off
umount /mnt

# Someone has found another use for the area.
detach $fast
mkswap -q /dev/mapper/area
exits 4 'holds swap data.*without its area' seekless attach --all
expect "with a foreign area" "$(status $fast alis_state)" = off

seekless detach --keep fast
seekless attach --all
[[ ! -e $fast ]] || fail "a detached disk came back before the next boot"
seekless detach fast
exits 0 '^$' seekless config
