#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Power fails at any write of reorganising, of writes to copied blocks or of a
# clean stop.  Flushed data survives, on the origin alone too, and no stale copy
# is served, even with trust_copies.

. tests/lab/power-cut.sh

start() {
	attach_with_area 4M 16M
}

examine() {
	start
	check_promise "$fast" "$@"
	LEDGER=$1 check "$origin" -l "$2" verify
}

start_recording 20M
start
check "$fast" fill flush
mark /tmp/ledger
train "$fast"
write_in_rounds "$fast"
dmsetup remove "$fast" "$area" "$origin"
start
train "$fast"
write_in_rounds "$fast"
sweep examine 10
