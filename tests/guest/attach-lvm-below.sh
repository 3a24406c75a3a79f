#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# LVM on an attached disk: the advice of "seekless attach" works, with filters
# and with a devices file.

. tests/lab/lvm.sh

uses_top() {
	quietly_lvm vgchange -ay vg
	[[ $(dmsetup deps -o devname vg-data) == *"(below)" ]] ||
		fail "LVM bypasses the target: $(dmsetup deps -o devname vg-data)"
	quietly_lvm vgchange -an vg
}

disk=$(null_disk 32M)
quietly_lvm vgcreate vg "$disk"
quietly_lvm lvcreate -L 8M -n data vg
exits 4 'rests on .* itself' seekless attach --next-boot --area /dev/vg/data "$disk"
quietly_lvm vgchange -an vg

exits 0 "reject $disk in the global_filter" seekless attach --name below "$disk"
configure_lvm "global_filter = [ \"r|$disk|\" ]"
uses_top
exits 0 "out of the global_filter" seekless detach below

configure_lvm 'use_devicesfile = 1 search_for_devnames = "none"'
quietly_lvm lvmdevices --adddev "$disk"
exits 0 "lvmdevices --deldev $disk.*lvmdevices --adddev /dev/mapper/below" \
	seekless attach --name below "$disk"
quietly_lvm lvmdevices --deldev "$disk"
quietly_lvm lvmdevices --adddev /dev/mapper/below
uses_top
exits 0 "lvmdevices --adddev $disk" seekless detach below
# Before Seekless has started, LVM must not fall back to the disk.
exits 5 'not found' lvm vgchange -ay vg
quietly_lvm lvmdevices --yes --adddev "$disk"
quietly_lvm vgchange -ay vg
