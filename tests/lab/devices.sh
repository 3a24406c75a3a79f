# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Block devices for scripts in the guest.  Each maker prints the new device's
# path.  Sizes are bytes, or end in K, M, G or T.

NULL_DISKS=/sys/kernel/config/nullb

sectors() {
	blockdev --getsz "$1"
}

# null_disk <size> [<null_blk attribute>=<value>]...
#
# A sparse disk in RAM that takes no time.  With memory_backed=0 it stores
# nothing, and reads leave the buffer as it was.
null_disk() {
	local folder setting name

	folder=$(mktemp -d $NULL_DISKS/nullXXXX)
	for setting in size=$(($(bytes "$1") >> 20)) memory_backed=1 discard=1 \
		irqmode=0 "${@:2}" power=1; do
		echo "${setting#*=}" >"$folder/${setting%%=*}"
	done
	name=${folder##*/}
	[[ -b /dev/$name ]] || name=nullb$(<"$folder/index")
	echo "/dev/$name"
}

# scsi_disk <size> [<scsi_debug parameter>=<value>]...: at most one at a time.
scsi_disk() {
	local pattern='/sys/bus/pseudo/devices/adapter0/host*/target*/*/block/*' name

	require_module sd_mod
	modprobe scsi_debug dev_size_mb=$(($(bytes "$1") >> 20)) "${@:2}"
	wait_until 60 compgen -G "$pattern" >/dev/null
	name=$(compgen -G "$pattern")
	wait_until 60 test -b "/dev/${name##*/}"
	echo "/dev/${name##*/}"
}

# dm_device <name> <table>
dm_device() {
	dmsetup create ${DEVICE:+--readonly} "$1" <<<"$2" >&2 &&
		echo "/dev/mapper/$1"
}

# Prints a device-mapper name that is not in use.
unused_name() {
	local number=0

	while [[ -e /dev/mapper/$1$number ]]; do
		number=$((number + 1))
	done
	echo "$1$number"
}

# queue_of <device>: its queue folder in sysfs.
queue_of() {
	echo "/sys/dev/block/$(stat -L -c %Hr:%Lr "$1")/queue"
}

# emulate <device> [<emu argument>]...
#
# Makes it as slow as the drive $DRIVE: current (the default), 7200, 5400 or ssd.
# The new device passes all bios to a request-based disk, under mq-deadline.
emulate() {
	local disk

	[[ -z ${DEVICE:-} ]] || skip "needs an emulated disk"
	disk=$(dm_device "$(unused_name disk)" \
		"0 $(sectors "$1") emu $1 ${DRIVE:-current} ${*:2}")
	echo 1 >"$(queue_of "$disk")/rotational"
	echo "$disk"
}

# emu_disk [<size> [<emu argument>]...]: an empty emulated disk.
emu_disk() {
	emulate "$(null_disk "${1:-931G}")" "${@:2}"
}

# disks_below <device>: the disks at the bottom of its stack, as /dev/emu0.
disks_below() {
	local folder slave

	folder=$(realpath "$(queue_of "$1")/..")
	compgen -G "$folder/slaves/*" >/dev/null || echo "/dev/${folder##*/}"
	for slave in "$folder"/slaves/*; do
		[[ ! -e $slave ]] || disks_below "/dev/${slave##*/}"
	done
}

# set_scheduler <device> <mq-deadline|bfq|none>: of all the disks below it.
set_scheduler() {
	local disk

	[[ $2 != bfq ]] || require_module bfq
	for disk in $(disks_below "$1"); do
		echo "$2" >"$(queue_of "$disk")/scheduler"
	done
}

# set_readahead <device> <KiB>: for the files that are opened from now on.
set_readahead() {
	echo "$2" >"$(queue_of "$1")/read_ahead_kb"
}

# slice <device> <offset> <size>: a part of it, like a partition.
slice() {
	dm_device "$(unused_name slice)" \
		"0 $(($(bytes "$3") / 512)) linear $1 $(($(bytes "$2") / 512))"
}

# stripe <chunk size> <device>...: of devices of one size.
stripe() {
	local chunk=$(($(bytes "$1") / 512)) length

	shift
	length=$(($(sectors "$1") / chunk * chunk * $#))
	dm_device "$(unused_name stripe)" \
		"0 $length striped $# $chunk $(printf '%s 0 ' "$@")"
}

# seekless_table <origin> [<argument>]...
seekless_table() {
	echo "0 $(sectors "$1") seekless $1 0${2:+ $(($# - 1)) ${*:2}}"
}

# attach <origin> [<argument>]...
attach() {
	dm_device "$(unused_name fast)" "$(seekless_table "$@")"
}

# detach <device>: removes any device-mapper device.
detach() {
	dmsetup remove --retry "${1##*/}"
}

# reload <device> <table>: swaps the table of a live device.
reload() {
	dmsetup load "${1##*/}" <<<"$2"
	dmsetup resume "${1##*/}"
}

# devices_of <target>: the names of the devices that use it.
devices_of() {
	dmsetup ls --target "$1" | awk '/[0-9]\)$/ { print $1 }'
}

# make_ext4 <device> [<mkfs option>]...: quickly, and with no work left for later.
make_ext4() {
	mkfs.ext4 -qF -b 4096 -N 65536 -J size=32 \
		-E nodiscard,assume_storage_prezeroed=1 "${@:2}" "$1"
}

# Takes one layer off the stacks of devices.  Succeeds when none is left.
remove_top_devices() {
	local name

	while read -r name _; do
		[[ $name != /* ]] || swapoff "$name"
	done </proc/swaps
	awk '$2 ~ "^/(mnt|tmp)" { print $2 }' /proc/mounts | sort -r |
		xargs -r umount
	for name in $(dmsetup info -c --noheadings -o name -S suspended=Suspended); do
		dmsetup resume "$name"
	done
	dmsetup remove_all
	for name in /sys/block/md*/md/array_state; do
		[[ ! -e $name ]] || echo clear >"$name"
	done
	[[ ! -d /sys/module/loop ]] || losetup -D
	[[ $(dmsetup ls) == "No devices found" ]]
}

# Undoes all that a script has set up; it runs after each.
remove_devices() {
	local tries=20 folder

	until remove_top_devices 2>/dev/null; do
		((--tries)) || return 1
		sleep 0.2
	done
	for folder in "$NULL_DISKS"/*/; do
		[[ ! -d $folder ]] || rmdir "$folder"
	done
}

unload_modules() {
	local module

	for module in dm_step dm_near dm_tip dm_alis dm_seekless dm_lease dm_emu lateness scsi_debug; do
		[[ ! -e /sys/module/$module/initstate ]] || rmmod $module || return
	done
}
