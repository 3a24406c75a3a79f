#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved buffered readers, beside each read-ahead that fits the same RAM.

. tests/lab/readers.sh

disk=$(read_only_disk)

for count in 8 32; do
	# The page cache keeps two windows for each reader.
	for window_kb in 128 1024 $((256 * 1024 / 2 / count)); do
		blockdev --setra $((window_kb * 2)) "$disk"
		run_readers "$disk" $count --direct=0
		report_readers "$count readers" "read-ahead $window_kb KiB"
	done
	fast=$(accelerate "$disk")
	blockdev --setra 256 "$fast"
	run_readers "$fast" $count --direct=0
	report_readers "$count readers" Seekless
	detach "$fast"
done
