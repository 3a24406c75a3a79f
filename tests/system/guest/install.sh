#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The first boot: install, and attach every kind of disk for good.

# shellcheck source=tests/system/guest/helpers.sh
. ./helpers.sh

ID=/dev/disk/by-id/virtio

# fill <device> <name>: a file system in fstab, with data that must survive.
fill() {
	mkfs.ext4 -q -L "$2" "$1"
	mkdir "/srv/$2"
	echo "UUID=$(blkid -p -o value -s UUID "$1") /srv/$2 ext4 defaults 0 2" \
		>>/etc/fstab
	systemctl daemon-reload
	mount "$1" "/srv/$2"
	head -c 4M /dev/urandom >"/srv/$2/keep"
	md5sum "/srv/$2/keep" >>/root/sums
}

step "install the packages"
apt-get install -y -qq ./*.deb >/tmp/apt.log 2>&1 || { cat /tmp/apt.log && false; }
[[ $(dkms status seekless) == *"$(uname -r)"*installed ]]

step "attach under a mounted volume"
printf ',300M\n,300M\n,\n' | sfdisk -q --label gpt $ID-data
udevadm settle
vgcreate -qq vg0 $ID-data-part{1,2}
lvcreate -qq -L 100M -n media vg0
lvcreate -qq -L 32M -n copies vg0
fill /dev/vg0/media media
under_load /srv/media/load \
	seekless attach --persistent --area /dev/vg0/copies /dev/vg0/media
has vg0-media ' reads=[1-9].* writes=[1-9]'
[[ $(stat -c %a /dev/dm-tip) == 666 ]]

step "attach a partition, with an area that will be missing at boot"
lvcreate -qq -L 64M -n area --setautoactivation n vg0
fill $ID-data-part3 archive
umount /srv/archive
seekless attach --persistent --name archive --area /dev/vg0/area $ID-data-part3
mount /srv/archive

step "attach disks below LVM and md"
for name in below left right; do
	seekless attach --initramfs --name $name $ID-$name
done
echo "devices { global_filter = [ \"r|$ID-below|\" ] }" >/etc/lvm/lvmlocal.conf
vgcreate -qq vg1 /dev/mapper/below
lvcreate -qq -L 100M -n above vg1
fill /dev/vg1/above above
mdadm -q --create /dev/md0 --run --level 1 --raid-devices 2 --metadata 1.2 \
	--size 100M /dev/mapper/{left,right}
echo 'DEVICE /dev/mapper/left /dev/mapper/right' >>/etc/mdadm/mdadm.conf
mdadm --detail --scan >>/etc/mdadm/mdadm.conf
fill /dev/md0 mirror

step "attach the root file system"
seekless attach --name root --initramfs --next-boot $ID-root
update-initramfs -u -k all
cp "/boot/initrd.img-$(uname -r)" initrd.img
settle
seekless status
