#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The emulated disk beside published measurements of real drives.  Their
# sources are in Documentation/benchmarks/method.rst.

. tests/lab/readers.sh

[[ -z ${DEVICE:-} ]] || skip "checks the emulated disk"
disk=$(read_only_disk)

# compare <what> <published> <unit> <fio figure>...
compare() {
	report "$1" published "$2" "$3"
	report "$1" emulated "$(fio_figure "${@:4}")" "$3"
}

# random_io <device> <fio argument>...
random_io() {
	run_fio --name=random --filename="$1" --bs=4k --direct=1 --norandommap \
		--runtime=10 --randseed="$SEED" "${@:2}"
}

run_readers "$disk" 1 --bs=1M --runtime=2
compare streaming 285 MB/s mb_per_s

random_io "$disk" --rw=randread
compare "random reads, depth 1" 82 IOPS iops
random_io "$disk" --rw=randread --ioengine=libaio --iodepth=32
compare "random reads, depth 32" 165 IOPS iops

set_readahead "$disk" 128
run_readers "$disk" 8 --direct=0 --runtime=4
compare "8 buffered readers, read-ahead 128 KiB" 57 MB/s mb_per_s
set_readahead "$disk" 2560
run_readers "$disk" 8 --direct=0 --runtime=4
compare "8 buffered readers, read-ahead 2560 KiB" 165 MB/s mb_per_s

run_readers "$disk" 4 --runtime=4
compare "4 direct readers, the best firmware of 2010" 100 MB/s mb_per_s

random_io "$disk" --rw=randwrite --fdatasync=1
compare "synchronous writes, write cache on" 96 IOPS iops . write
random_io "$(read_only_disk no_write_cache)" --rw=randwrite --fdatasync=1
compare "synchronous writes, write cache off" 264 IOPS iops . write
