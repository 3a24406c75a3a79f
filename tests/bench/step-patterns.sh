#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Readers that are not plain: deep, strided, backward, short-lived or many.

. tests/lab/readers.sh

# pattern <device> <setup> <what> <count> [<fio argument>]...
pattern() {
	run_readers "$1" "$4" --runtime=5 "${@:5}"
	report "$3" "$2" "$(fio_figure mb_per_s)" MB/s
}

measure() {
	pattern "$@" "8 readers at depth 8" 8 --ioengine=libaio --iodepth=8
	pattern "$@" "8 readers that skip 192 KiB" 8 --rw=read:192k
	pattern "$@" "8 readers going backward" 8 --rw=read:-128k
	pattern "$@" "8 readers of 8 MiB extents" 8 --rw=randread:128 --norandommap
	pattern "$@" "8 readers that end after 32 MiB" 8 --io_size=32M
	pattern "$@" "1000 readers" 1000 --runtime=20
}
beside measure "$(read_only_disk)"
