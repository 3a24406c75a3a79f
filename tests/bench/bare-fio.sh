#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The disk on its own: streaming, random reads and interleaved readers.

. tests/lab/measure.sh

disk=$(read_only_disk)

# readers <count> <fio argument>...: spread evenly over the first fifth.
readers() {
	local gap_mb=$(($(sectors "$disk") / 2048 / 5 / $1))

	run_fio --name=reader --filename="$disk" --rw=read --bs=64k --runtime=10 \
		--numjobs="$1" --offset_increment=${gap_mb}M --size=${gap_mb}M \
		--fadvise_hint=0 "${@:2}"
}

readers 1 --direct=1 --bs=1M --runtime=3
report "O_DIRECT readers" "1 of 1 MiB" "$(fio_figure mb_per_s)" MB/s
for count in 8 32; do
	readers $count --direct=1
	report "O_DIRECT readers" "$count of 64 KiB" "$(fio_figure mb_per_s)" MB/s
done

for depth in 1 32; do
	run_fio --name=random --filename="$disk" --rw=randread --bs=4k --direct=1 \
		--ioengine=libaio --iodepth=$depth --norandommap --runtime=20
	report "random 4 KiB reads" "depth $depth" "$(fio_figure iops)" IOPS
done

for count in 8 32; do
	for window_kb in 128 4096; do
		blockdev --setra $((window_kb * 2)) "$disk"
		readers $count
		setup="$count, read-ahead $window_kb KiB"
		report "buffered readers" "$setup" "$(fio_figure mb_per_s)" MB/s
		report "buffered readers" "$setup" "$(fio_figure fairness)" fairness
		report "buffered readers" "$setup" "$(fio_figure max_ms)" "worst ms"
	done
done
