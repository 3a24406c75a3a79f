#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved O_DIRECT readers, and what each prefetching scheme makes of them.

. tests/lab/readers.sh

disk=$(read_only_disk)

measure() {
	local count

	run_readers "$1" 1 --runtime=3
	report "1 reader" "$2" "$(fio_figure mb_per_s)" MB/s
	for count in 8 32; do
		run_readers "$1" $count
		report_readers "$count readers" "$2"
	done
}
beside measure "$disk"

for scheme in con bb sa; do
	fast=$(accelerate "$disk" step_scheme:$scheme)
	run_readers "$fast" 8
	report_readers "8 readers" "Seekless, scheme $scheme"
	detach "$fast"
done
