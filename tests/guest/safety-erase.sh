#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# After a discard or write-zeroes, neither the cache nor the area returns the
# old data.  Unlike null_blk, scsi_debug takes both as commands of their own.

. tests/lab/safety.sh

origin=$(scsi_disk 16M lbpu=1 lbpws=1 lbprz=1)
fast=$(attach_all "$origin" "$(null_disk 128M)")
expect "write-zeroes" "$(<"$(queue_of "$fast")/write_zeroes_max_bytes")" -gt 0

for how in -f -fz; do
	rm -f /tmp/ledger
	check "$fast" fill
	train "$fast"
	check "$fast" verify
	blkdiscard $how "$fast" 2>/dev/null
	# A new ledger expects zeroes.
	LEDGER=/tmp/zeroes check "$fast" heat=1 verify
done

rm /tmp/ledger
check "$fast" fill
exercise "$fast"
