#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A 20 TB origin is right up to its last sector, and costs no more memory than
# a small one.

. tests/lab/safety.sh

kernel_memory_kb() {
	awk '/^(SUnreclaim|VmallocUsed|Percpu):/ { sum += $2 } END { print sum }' \
		/proc/meminfo
}

modprobe -a dm-step dm-near dm-tip dm-alis
small=$(null_disk 1G) small_area=$(null_disk 256M)
huge=$(racy "$(null_disk 18626G)") huge_area=$(null_disk 256M)

before_kb=$(kernel_memory_kb)
attach_all "$small" "$small_area" >/dev/null
between_kb=$(kernel_memory_kb)
fast=$(attach_all "$huge" "$huge_area")
expect "KiB for 20 TB" $(($(kernel_memory_kb) - between_kb)) -lt \
	$((between_kb - before_kb + 4096))

# The end of the disk, and both sides of the 32-bit limit of sector numbers.
for start in $(($(sectors "$huge") - 32768)) $((2 ** 32 - 16384)); do
	LEDGER=/tmp/ledger-$start
	check "$fast" -o "$start" -n 32768 fill
	exercise "$fast" -o "$start" -n 32768
	check "$huge" -o "$start" -n 32768 verify
done
