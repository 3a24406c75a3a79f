#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved readers on four striped disks.

. tests/lab/readers.sh

[[ -z ${DEVICE:-} ]] || skip "needs four emulated disks"
disks=()
for _ in 1 2 3 4; do
	disks+=("$(read_only_disk)")
done
run_readers "${disks[0]}" 1 --runtime=2
report "8 readers" "four times one disk streaming" \
	"$(calc "4 * $(fio_figure mb_per_s)")" MB/s

measure() {
	run_readers "$1" 8 --runtime=5
	report_readers "8 readers" "$2"
}
beside measure "$(stripe 64K "${disks[@]}")"
