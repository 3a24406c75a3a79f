#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Two sequences that were learned from two readers at once, and are then read
# alone: as they were, and with a tenth of the reads changed.

. tests/lab/sequences.sh

# measure <setup> <device>
measure() {
	time_replay "first alone" "$1" "$2" /tmp/first
	time_replay "second alone" "$1" "$2" /tmp/second
	time_replay "a tenth changed" "$1" "$2" /tmp/changed
}

make_devices
scatter 1 >/tmp/first
scatter 2 >/tmp/second
scatter 3 >/tmp/other
change /tmp/first /tmp/other >/tmp/changed
measure "bare disk" "$origin"

fast=$(attach "$origin" step tip "alis:$area" cache_mb:256)
train "$fast" /tmp/first /tmp/second
lay_out "$fast" both
measure Seekless "$fast"
