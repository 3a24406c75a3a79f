#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What one 4 KiB random read costs on a device that takes no time.

. tests/lab/readers.sh

[[ -z ${DEVICE:-} ]] || skip "needs null_blk"
disk=$(null_disk 200G memory_backed=0)

# cost <device> <setup>
cost() {
	run_readers "$1" 1 --rw=randread --bs=4k --norandommap --runtime=1
	report "one read" "$2" "$(calc "1e6 / $(fio_figure iops)")" us
}

linear=$(slice "$disk" 0 200G)
cost "$linear" dm-linear
detach "$linear"
cost "$disk" "bare null_blk"
fast=$(accelerate "$disk")
cost "$fast" Seekless
message "$fast" set backoff 0
cost "$fast" "Seekless, bypass off"
