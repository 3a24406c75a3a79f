#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The second boot: find everything attached, disturb it, and take it all off.

# shellcheck source=tests/system/guest/helpers.sh
. ./helpers.sh

data_is_intact() {
	sync
	echo 3 >/proc/sys/vm/drop_caches
	md5sum --quiet -c /root/sums
}

# comes_back <command>...: after it, udev attaches the volume and its area again.
# The copies are verified only once the disk is idle.
comes_back() {
	"$@"
	eventually has vg0-media 'alis_state=(idle|verifying|copying)'
}

stays_off() {
	"$@"
	settle
	lacks vg0-media ' seekless '
	[[ $(dmsetup ls) != *vg0-media-seekless* ]]
}

extend() {
	comes_back lvextend -qq -L 200M vg0/media
	has vg0-media '^0 409600 '
	seekless status
}

step "everything is attached and mounted"
settle
seekless status
for name in vg0-media archive below left right root; do
	has $name ' seekless mode='
done
[[ $(findmnt -no SOURCE /) == /dev/mapper/root ]]
[[ $(findmnt -no SOURCE /srv/archive) == /dev/mapper/archive ]]
[[ $(pvs --noheadings -o pv_name -S vg_name=vg1) == *mapper/below* ]]
[[ $(cat /sys/block/md0/slaves/*/dm/name | sort | xargs) == "left right" ]]
[[ $(systemctl --failed --no-legend) == "" ]]
data_is_intact

step "LVM and GRUB still understand the devices"
[[ $(lvs 2>&1 | grep -vE 'Detected (seekless|lease) segment type') != *WARNING* ]]
for folder in / /srv/{media,archive,above}; do
	[[ $(grub-probe -t fs_uuid "$folder") == "$(findmnt -no UUID "$folder")" ]]
	grub-probe -t partmap "$folder" >/dev/null
done

step "the area appears"
has archive alis_state=off
lvchange -ay vg0/area
eventually lacks archive alis_state=off

step "LVM changes the volume"
under_load /srv/media/load extend
eventually has vg0-media alis_state=idle
comes_back lvchange --refresh vg0/media
stays_off lvcreate -qq --snapshot -L 16M -n snap vg0/media
comes_back lvremove -qq -y vg0/snap
under_load /srv/media/load comes_back pvmove -qq -i 1 -n media \
	/dev/disk/by-id/virtio-data-part1
umount /srv/media
lvrename -qq vg0 media film
eventually has vg0-film ' seekless '
comes_back lvrename -qq vg0 film media
lvchange -an vg0/media
[[ $(dmsetup ls) != *vg0-media* ]]
comes_back lvchange -ay vg0/media vg0/copies
mount /srv/media

step "verify through LVM, md and NBD"
verify /srv/above/load
under_load /srv/mirror/load mdadm -q /dev/md0 --fail /dev/mapper/left
lvcreate -qq -y -L 32M -n export vg0
seekless attach /dev/vg0/export
modprobe nbd
printf '%s\n' '[generic]' 'listenaddr = 127.0.0.1' '[disk]' \
	'exportname = /dev/vg0/export' >/run/nbd.conf
nbd-server -C /run/nbd.conf
eventually nbd-client -N disk 127.0.0.1 /dev/nbd0
verify /dev/nbd0
nbd-client -d /dev/nbd0
has vg0-export ' writes=[1-9]'
seekless detach /dev/vg0/export

step "detach"
under_load /srv/media/load stays_off seekless detach /dev/vg0/media
umount /srv/archive
seekless detach archive
settle
mount /srv/archive
[[ $(findmnt -no SOURCE /srv/archive) == /dev/vd?3 ]]
for name in below left right root; do
	seekless detach --next-boot $name
done
[[ $(seekless config) == "" ]]

step "purge"
apt-get purge -y -qq seekless seekless-dkms libtip1 libtip-dev >/dev/null
[[ ! -e /etc/seekless.conf && $(dkms status) == "" ]]
data_is_intact
umount /srv/media
e2fsck -fn /dev/vg0/media
