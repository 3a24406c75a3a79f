#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# LVM on an md mirror below the target, and a member fails under load.

. tests/lab/safety.sh

require_module raid1
export MDADM_NO_UDEV=1 LVM_SYSTEM_DIR=/tmp
cat >/tmp/lvm.conf <<-END
	activation { udev_sync = 0 udev_rules = 0 monitoring = 0 }
	devices { obtain_device_list_from_udev = 0 filter = [ "a|md0|", "r|.|" ] }
	backup { backup = 0 archive = 0 }
END

store=$(null_disk 160M)
failing=$(racy "$store")
mdadm -q --create /dev/md0 --run --level 1 --raid-devices 2 --assume-clean \
	"$failing" "$(racy "$(null_disk 160M)")"
vgcreate -qq group /dev/md0 2>/dev/null
lvcreate -qq -Zn -L 16M -n origin group 2>/dev/null
lvcreate -qq -Zn -L 128M -n area group 2>/dev/null

fast=$(attach_all /dev/mapper/group-origin /dev/mapper/group-area)
check "$fast" fill
train "$fast"

meanwhile check "$fast" -k mix=8
meanwhile message "$fast" reorganize
sleep 0.5
break_device "$failing"
wait_until 60 grep -qx 1 /sys/block/md0/md/degraded
settle
exercise "$fast" -k
