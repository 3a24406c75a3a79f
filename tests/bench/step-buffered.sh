#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved buffered readers, beside each read-ahead that fits the same RAM, under
# mq-deadline and BFQ.  READERS chooses the counts.

. tests/lab/readers.sh

disk=$(read_only_disk)

# measure <device> <read-ahead in KiB> <setup>
measure() {
	set_readahead "$1" "$2"
	run_readers "$1" "$count" --direct=0
	report_readers "$count buffered readers" "$3"
}

for count in ${READERS:-8 32}; do
	# The page cache keeps two windows for each reader.
	largest_kb=$((256 * 1024 / 2 / count))
	for window_kb in 128 $largest_kb; do
		measure "$disk" "$window_kb" "read-ahead $window_kb KiB"
		under_bfq "$disk" measure "$disk" "$window_kb" "BFQ, read-ahead $window_kb KiB"
	done
	fast=$(accelerate "$disk")
	measure "$fast" 128 Seekless
	detach "$fast"
done
