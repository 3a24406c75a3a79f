#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# UUID= follows a file system on md to the new device, and back.

. tests/lab/guest.sh

export SEEKLESS_CONFIG=/tmp/seekless.conf
unset DM_DISABLE_UDEV
rules=/run/udev/rules.d
trap 'rm -rf /run/udev /run/seekless /dev/disk /dev/md' EXIT

leads_to() {
	[[ /dev/disk/by-uuid/$uuid -ef $1 ]]
}

require_module raid1
mkdir -p $rules
for name in 55-dm 60-persistent-storage-dm 63-md-raid-arrays 95-dm-notify; do
	# Only the links matter here, and the guest has no /sbin/mdadm.
	grep -v /sbin/mdadm "/host/usr/lib/udev/rules.d/$name.rules" >"$rules/$name.rules"
done
cp packaging/udev/63-seekless.rules $rules

disk=$(null_disk 64M)
mdadm -q --create /dev/md5 --run --level 1 --raid-devices 2 --metadata 1.2 \
	--bitmap=none "$disk" missing
make_ext4 /dev/md5 -J size=4
uuid=$(blkid -p -o value -s UUID /dev/md5)

(exec -a systemd-udevd udevadm --resolve-names=never 2>/dev/null) &
wait_until 60 udevadm control --ping 2>/dev/null
udevadm trigger --settle /dev/md5
leads_to /dev/md5

seekless attach --name archive /dev/md5
udevadm trigger --settle /dev/md5
leads_to /dev/mapper/archive || fail "UUID= stays on the array"
seekless detach archive
wait_until 30 leads_to /dev/md5
udevadm control --exit
