#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Loads that prefetching cannot help, and must not hurt.

. tests/lab/readers.sh

measure() {
	local reads

	run_readers "$1" 8 --runtime=15 --name=random --rw=randread --bs=4k --norandommap \
		--rate_iops=10 --runtime=15
	report "a random reader beside 8 streams" "$2" \
		"$(fio_figure p99_ms random)" "p99 ms"

	run_readers "$1" 1 --rw=randread --bs=4k --norandommap
	report "random reads" "$2" "$(fio_figure iops)" IOPS
	run_readers "$1" 1 --rw=randread --bs=4k --norandommap \
		--ioengine=libaio --iodepth=32
	report "random reads at depth 32" "$2" "$(fio_figure iops)" IOPS
	for reads in 2 3 4; do
		run_readers "$1" 1 --rw=randread:$reads --norandommap
		report "runs of $reads reads" "$2" "$(fio_figure iops)" IOPS
		run_readers "$1" 8 --rw=randread:$reads --norandommap
		report "runs of $reads reads, 8 readers" "$2" "$(fio_figure iops)" IOPS
	done

	[[ -z ${DEVICE:-} ]] || return 0
	run_readers "$1" 1 --rw=randwrite --bs=4k --norandommap
	report "random writes" "$2" "$(fio_figure iops . write)" IOPS
	run_readers "$1" 1 --rw=write --bs=1M --runtime=3
	report "sequential writes" "$2" "$(fio_figure mb_per_s . write)" MB/s
}
beside measure "$(read_only_disk)"
