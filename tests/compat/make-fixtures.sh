#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Has a release write one of everything that later ones must still open.  Run it
# once, in a checkout of that release, and commit the archives:
#
#   tests/lab/run -v -t 600 -o <here>/<version> <here>/make-fixtures.sh
#
# The archive of a disk holds sparse files:
#
#   disk        a formatted disk, or else an area
#   origin      the origin of that area
#   expected    what the attached device must read as
#   dump*       what "seekless dump" printed

. tests/lab/guest.sh

HOT_EXTENTS=40
fast=/dev/mapper/fast
version=0

# begin <name>: enters an empty folder.
begin() {
	mkdir "/mnt/$1"
	cd "/mnt/$1" || exit
}

pack() {
	tar --sparse --sort=name -c ./* | zstd -19 >"$RESULTS/${PWD##*/}.tar.zst"
}

# loop_disk <file> <size>
loop_disk() {
	truncate -s "$2" "$1"
	losetup -f --show "$1"
}

# put <first sector> <sectors>: no two versions of any sectors are alike.
put() {
	version=$((version + 1))
	awk -v first="$1" -v count="$2" -v version=$version 'BEGIN {
		for (i = first; i < first + count; i++)
			printf "%-511s\n", "sector " i " version " version }' >/tmp/data
	dd if=/tmp/data of=$fast bs=$(($2 * 512)) seek=$(($1 * 512))B \
		oflag=direct,dsync status=none
	dd if=/tmp/data of=expected bs=1M seek=$(($1 * 512))B conv=notrunc status=none
}

# hot_sector <index>: scattered over the first 20 MiB.
hot_sector() {
	echo $(($1 * 17 % HOT_EXTENTS * 1024))
}

# Writes the hot extents, reads them in one order, and has them copied.
fill_and_train() {
	local i

	truncate -s $(($(sectors $fast) * 512)) expected
	for ((i = 0; i < HOT_EXTENTS; i++)); do
		put "$(hot_sector $i)" 32
	done
	put $(($(sectors $fast) - 8)) 8
	for ((i = 0; i < 4 * HOT_EXTENTS; i++)); do
		((i % HOT_EXTENTS)) || message $fast drop_cache
		dd if=$fast of=/dev/null bs=16k count=1 iflag=direct status=none \
			skip=$(($(hot_sector $i) / 32))
	done
	reorganize $fast
	expect runs "$(status $fast alis_runs)" -gt 0
	expect "heat blocks" "$(status $fast alis_heat_blocks)" -gt 0
}

# Changes whole extents, single blocks and a single sector, some of them twice.
overwrite() {
	local i

	for i in 1 2 3 5 8 13 21 2 3; do
		put "$(hot_sector $i)" 32
	done
	for i in 3 4 30; do
		put $(($(hot_sector $i) + 8)) 8
	done
	put $(($(hot_sector 5) + 3)) 1
}

remove_all() {
	dmsetup remove_all
	[[ $(dmsetup ls) == "No devices found" ]]
}

# Keeps the files as they are now, as a power cut would.  All writes were synced.
cut_power() {
	local file

	for file in disk origin; do
		[[ ! -e $file ]] || cp --sparse=always $file /tmp/$file
	done
	wait_until 60 remove_all
	for file in disk origin; do
		[[ ! -e $file ]] || cp --sparse=always --remove-destination /tmp/$file $file
	done
}

finish_disk() {
	local table

	wait_until 60 remove_all
	losetup -D
	seekless dump --json disk >dump.json
	for table in copies units vertices edges owners; do
		seekless dump --list $table disk >dump-$table
	done
	pack
}

attach_area() {
	dm_device fast "$(seekless_table "$(loop_disk origin 24M)" \
		"alis:$(loop_disk disk 8M)" trust_copies backoff:0)" >/dev/null
}

# attach_formatted <size> <size of the area> [<tunable>=<value>]...
attach_formatted() {
	local disk settings=(backoff=0 "${@:3}")

	disk=$(emulate "$(loop_disk disk "$1")")
	seekless format --area-size "$2" "$disk" >/dev/null
	seekless attach --name fast "${settings[@]/#/--set=}" "$disk" >/dev/null
}

make_disks() {
	begin area
	attach_area
	fill_and_train
	overwrite
	finish_disk

	begin area-crashed
	attach_area
	fill_and_train
	overwrite
	cut_power
	finish_disk

	begin formatted
	attach_formatted 34M 8M
	fill_and_train
	overwrite
	finish_disk

	begin runheat-crashed
	attach_formatted 34M 8M alis_writes=runheat
	fill_and_train
	overwrite
	expect owners "$(status $fast alis_owners)" -gt 0
	cut_power
	finish_disk

	begin eager-crashed
	attach_formatted 346M 320M alis_eager_mb=8 alis_eager_idle_ms=60000
	fill_and_train
	overwrite
	expect "logged blocks" "$(status $fast alis_eager_blocks)" -gt 0
	expect "revoked records" "$(status $fast alis_eager_evictions)" -gt 0
	cut_power
	finish_disk
}

# with_uuid <name> <size>: a volume that the configuration can name.
with_uuid() {
	local disk

	disk=$(null_disk "$2")
	dmsetup create "$1" --uuid "fixture-$1" \
		--table "0 $(sectors "$disk") linear $disk 0"
	echo "/dev/mapper/$1"
}

make_configuration() {
	local disk

	export SEEKLESS_CONFIG=$PWD/seekless.conf
	disk=$(null_disk 64M)
	mkswap -q "$disk"
	seekless attach --persistent --name 'old photos' --cache 1G \
		--area "$(with_uuid spare 16M)" --set alis_idle_s=30 \
		--set yield_ms=50 "$disk"
	seekless attach --persistent --policies step "$(with_uuid media 64M)"
	seekless attach --next-boot --initramfs --name root --policies tip \
		"$(with_uuid system 64M)"
}

make_hints() {
	local names=(/tmp/plain '/tmp/with a blank' $'/tmp/new\nline\\ ' /tmp/café)

	head -c 64K /dev/zero | tee "${names[@]}" >/dev/null
	# shellcheck disable=SC2016 # for the inner shell
	seekless record -o run.hints -- bash -c 'md5sum "${@:2}" &&
		dd if="$1" bs=4k skip=2 count=1 iflag=direct status=none' \
		- "$(null_disk 1M)" "${names[@]}" >/dev/null
}

make_files() {
	begin files
	make_configuration >/dev/null
	make_hints
	seekless probe -o probed.disk --reads /tmp/reads.csv "$(emu_disk)" >/dev/null
	seekless model train --interval 1 -o learned.model /tmp/reads.csv >/dev/null
	seekless synth fit --interval 5 -o load.profile /tmp/reads.csv >/dev/null
	tail -n 300 /tmp/reads.csv | cat <(head -n 1 /tmp/reads.csv) - >reads.csv
	seekless model eval --json learned.model reads.csv >eval.json
	pack
}

require_module loop
mount -t tmpfs tmpfs /mnt
make_disks
make_files
