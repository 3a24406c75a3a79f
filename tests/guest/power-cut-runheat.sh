#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Power fails at any write while RunHeat keeps the only copy of some blocks in
# the area, or brings them home.  Flushed data survives.

. tests/lab/power-cut.sh

SETTINGS=(backoff=0 alis_writes=runheat)

examine() {
	attach_formatted "$DISK" "${SETTINGS[@]}"
	check_promise /dev/mapper/fast "$@"
}

start_recording 16M
seekless format --area-size 8M "$DISK" >/dev/null
attach_formatted "$DISK" "${SETTINGS[@]}"
fast=/dev/mapper/fast
check $fast fill flush
mark /tmp/ledger
for _ in 1 2; do
	train $fast
	write_in_rounds $fast
	expect "blocks that only the area holds" "$(status $fast alis_owners)" -gt 0
done
sweep examine 10
