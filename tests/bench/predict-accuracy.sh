#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The speed-up that predict gives for a probed disk, beside the one that replay
# measures through the real target.  Each trace is captured from a program.
# LOADS chooses among the loads; the traces stay in the results folder.

. tests/lab/measure.sh

: "${DRIVE:=current}"
write_cache=off
[[ $DRIVE != current ]] || write_cache=on
disk=$(emu_disk 931G)
origin=$(slice "$disk" 0 200G)
area=$(slice "$disk" 200G 2G)
probed=$RESULTS/$TEST_NAME.disk
seekless probe "$disk" -o "$probed" >/dev/null

# figure <key> [<n>]: its nth value in the JSON on standard input.
figure() {
	awk -v key="\"$1\":" -v n="${2:-1}" '$1 == key && !--n { print $2 + 0 }'
}

# capture <device> <command>...
capture() {
	drop_caches
	seekless trace "$1" -o /tmp/load.trace -- "${@:2}" >/dev/null
	cp /tmp/load.trace "$RESULTS/$TEST_NAME-$load.trace"
}

# capture_fio <device> <fio argument>...
capture_fio() {
	capture "$1" fio --thread --filename="$1" --direct=1 --bs=64k "${@:2}"
}

waiting_ns() {
	drop_caches
	seekless replay --json --destroy /tmp/load.trace "$1" | figure waiting_ns
}

# predict <policy> <option>...
#
# The first three speed-ups in the output are the bare disk's own.  The emulated
# disk always takes flushes, so the probe cannot tell if it has a write cache.
predict() {
	seekless predict --json /tmp/load.trace --cache-mb 128 \
		--write-cache $write_cache --policy "$@" 2>/dev/null | figure speedup 4
}

# compare <device> <policy> <predict option>...
compare() {
	local bare fast measured

	bare=$(waiting_ns "$1")
	blkdiscard -fz -l 4096 "$area" 2>/dev/null
	fast=$(attach "$1" "${2/alis/alis:$area}" cache_mb:128)
	if [[ $2 == alis ]]; then
		waiting_ns "$fast" >/dev/null
		reorganize "$fast"
		set -- "$@" --train /tmp/load.trace --area 2G
	fi
	measured=$(calc "$bare / $(waiting_ns "$fast")")
	detach "$fast"

	report "$load, $2" "replayed on Seekless" "$measured" speed-up
	report "$load, $2" "predicted, probed disk" \
		"$(predict "${@:2}" --disk "$probed")" speed-up
	report "$load, $2" "predicted, built-in disk" \
		"$(predict "${@:2}" --disk "$DRIVE" --capacity 931G)" speed-up
}

# Leaves /mnt with 1800 small files in 90 folders, and a database.
make_files() {
	local folder

	make_ext4 "$origin" -O ^flex_bg
	mount "$origin" /mnt
	head -c 400K /dev/urandom >/tmp/text
	for folder in $(seq 90); do
		mkdir "/mnt/$folder"
		split -b 20k /tmp/text "/mnt/$folder/"
	done
	sqlite3 /mnt/db "create table t(id integer primary key, v);
		with recursive n(i) as (select 1 union all select i + 1 from n limit 5000)
		insert into t select i, zeroblob(3000) from n"
	printf '%s\n' /mnt/*/?? | shuf --random-source=/tmp/text >/tmp/files
}

readers=(--name=reader --rw=read --offset_increment=6G)

streams() {
	capture_fio "$origin" "${readers[@]}" --numjobs=12 --size=12M
	compare "$origin" step
}

buffered() {
	capture_fio "$origin" "${readers[@]}" --numjobs=24 --size=4M --direct=0 \
		--fadvise_hint=0
	compare "$origin" step
}

random() {
	capture_fio "$origin" --name=random --rw=randread --bs=4k --norandommap \
		--ioengine=libaio --iodepth=4 --number_ios=1000
	compare "$origin" step
}

mixed() {
	capture_fio "$origin" --runtime=15 "${readers[@]}" --numjobs=4 --size=6G \
		--thinktime=5ms --name=oltp --rw=randrw --bs=8k --norandommap \
		--numjobs=2 --thinktime=10ms
	compare "$origin" step
}

striped() {
	local volume

	volume=$(stripe 512K "$(emu_disk 931G)" "$(emu_disk 931G)" \
		"$(emu_disk 931G)" "$(emu_disk 931G)")
	capture_fio "$volume" "${readers[@]}" --numjobs=16 --size=8M
	compare "$volume" step --stripe 4
}

files() {
	make_files
	capture "$origin" xargs -a /tmp/files md5sum
	umount /mnt
	compare "$origin" alis --origin 200G
}

database() {
	make_files
	capture "$origin" sqlite3 /mnt/db "with recursive
		n(i) as (select 1 union all select i + 1 from n limit 1000)
		select sum(length(hex(v))) from n join t on id = i * i * 7 % 4999"
	umount /mnt
	compare "$origin" alis --origin 200G
}

for load in ${LOADS:-random streams mixed files striped database buffered}; do
	$load
done
