#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Loads that copies cannot help, and a reader beside a pass.

. tests/lab/sequences.sh

# random <device> <fio argument>...: new offsets each time.
random() {
	run_fio --name=random --filename="$1" --direct=1 --bs=16k --norandommap \
		--rw=randread --runtime=20 --time_based --randrepeat=0 "${@:2}"
}

iops() {
	calc "$(fio_figure iops) + $(fio_figure iops . write)"
}

# measure <setup> <device>
measure() {
	random "$2"
	report "never repeats" "$1" "$(iops)" IOPS
	report "a reader's p99" "$1" "$(fio_figure p99_ms)" ms
	random "$2" --ioengine=libaio --iodepth=32
	report "never repeats, depth 32" "$1" "$(iops)" IOPS
	random "$2" --rw=randrw --rwmixwrite=70
	report "70% writes" "$1" "$(iops)" IOPS
	random "$2" --rw=randrw --rwmixwrite=70 --size=64M
	report "70% writes, to 64 MiB" "$1" "$(iops)" IOPS
}

make_devices
scatter 1 >/tmp/learned
measure "bare disk" "$origin"

fast=$(attach "$origin" step tip "alis:$area" cache_mb:256)
train "$fast" /tmp/learned
message "$fast" reorganize
random "$fast" --runtime=15
refused status_is "$fast" alis_state idle
report "a reader's p99" "Seekless, reorganising" "$(fio_figure p99_ms)" ms
report "a reader's rate" "Seekless, reorganising" "$(iops)" IOPS
report "pass done in 15 s" "Seekless" "$(status "$fast" alis_progress)" %
until status_is "$fast" alis_state idle; do
	sleep 2
done
measure "Seekless" "$fast"
