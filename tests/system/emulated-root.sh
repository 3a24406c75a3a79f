# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
#
# A root file system on a formatted, emulated disk, on the virtual clock.
#
# That clock would jump while the host reads a file.  So the disk's data is
# persistent memory to the guest, which takes no time and outlasts a boot.

clock=virtual
persistent_memory=(-machine "pc,nvdimm=on")

# add_persistent_memory <name> <size>: $work/<name>.img, as a /dev/pmem*.
add_persistent_memory() {
	local file=${work//,/,,}/$1.img

	truncate -s "$2" "$work/$1.img"
	persistent_memory+=(
		-object "memory-backend-file,id=$1,share=on,size=$2,mem-path=$file"
		-device "nvdimm,memdev=$1")
}

mount_root_from_emulator() {
	local initramfs=$root/etc/initramfs-tools

	printf '%s\n' nfit nd_pmem dm-zero dm-emu >>"$initramfs/modules"
	cp "$SYSTEM/files/emulated-disk" "$initramfs/scripts/init-premount"
	echo 'root DM_UUID=partition initramfs' >"$root/etc/seekless.conf"
	echo '/dev/mapper/root / ext4 noatime 0 1' >"$root/etc/fstab"
}

# make_root_disk <size> <size of the file system> [<option of format>]...
#
# The file system ends before the area begins, so it needs no device mapper.
make_root_disk() {
	add_persistent_memory disk "$1"
	quietly "$BUILD/bin/seekless" format "${@:3}" "$work/disk.img"
	make_image "$work/disk.img" "$2" offset=$((1 << 20)),nodiscard
}
