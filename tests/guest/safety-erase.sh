#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# After a discard or write-zeroes, neither the cache nor the area returns the
# old data, and after the next pass the area no longer holds it.  Unlike
# null_blk, scsi_debug takes both as commands of their own.

. tests/lab/safety.sh

origin=$(scsi_disk 16M lbpu=1 lbpws=1 lbprz=1)
area=$(null_disk 128M)
fast=$(attach_all "$origin" "$area")
expect "write-zeroes" "$(<"$(queue_of "$fast")/write_zeroes_max_bytes")" -gt 0

# The first 4 MiB of the area's region of copies, which follows the snapshots.
copied_bytes() {
	dd if="$area" bs=4k skip=4099 count=1024 iflag=direct status=none |
		tr -d '\0' | wc -c
}

for how in -f -fz; do
	rm -f /tmp/ledger
	check "$fast" fill
	train "$fast"
	check "$fast" verify
	expect "copied bytes" "$(copied_bytes)" -gt 0
	blkdiscard $how "$fast" 2>/dev/null
	# A new ledger expects zeroes.
	LEDGER=/tmp/zeroes check "$fast" heat=1 verify
	reorganize "$fast"
	expect "bytes left in the area" "$(copied_bytes)" -eq 0
done

rm /tmp/ledger
check "$fast" fill
exercise "$fast"
