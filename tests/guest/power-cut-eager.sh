#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# Power fails at any write while the log of eager writes fills, evicts blocks
# and is cleaned.  Flushed data survives.

. tests/lab/power-cut.sh

# Eager writes need a drive without a write cache.
export DRIVE=7200

RANGE=(-n 8192)
fast=/dev/mapper/fast

examine() {
	attach_formatted "$DISK"
	check_promise $fast "$@" "${RANGE[@]}"
}

start_recording 64G
seekless format --area-size 512M "$DISK" >/dev/null
attach_formatted "$(emulate "$DISK")" alis_eager_mb=8
check $fast "${RANGE[@]}" fill flush
mark /tmp/ledger
for _ in 1 2; do
	grows $fast alis_eager_records write_in_rounds $fast "${RANGE[@]}"
	wait_until 60 status_is $fast alis_eager_blocks 0
done
write_in_rounds $fast "${RANGE[@]}"
sweep examine 10
