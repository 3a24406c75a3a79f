#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Any sector size, offset and length gives the bare device's bytes, and the
# device's limits are passed up.

. tests/lab/safety.sh

same_limits() {
	local limit

	for limit in logical_block_size physical_block_size max_hw_sectors_kb \
		discard_granularity write_cache rotational; do
		expect $limit "$(<"$(queue_of "$1")/$limit")" = \
			"$(<"$(queue_of "$2")/$limit")"
	done
}

origin=$(racy "$(null_disk 16M blocksize=4096 max_sectors=120)")
fast=$(attach_all "$origin" "$(null_disk 128M blocksize=4096)")
same_limits "$fast" "$(slice "$origin" 0 16M)"
check "$fast" fill
exercise "$fast"
check "$origin" verify

# An old partition: it starts at sector 63 and ends in the middle of a page.
LEDGER=/tmp/odd-ledger
origin=$(racy "$(null_disk 17M)")
read -ra args <<<"$(all_policies "$(null_disk 128M)")"
fast=$(dm_device odd "0 32765 seekless $origin 63 ${#args[@]} ${args[*]}")
check "$fast" fill
exercise "$fast"
check "$origin" -o 63 -n 32765 verify
