#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Under load the device is suspended, its table is swapped, also for one that
# bypasses Seekless, and it grows.  No request fails and no byte is stale.

. tests/lab/safety.sh

disk=$(racy "$(null_disk 32M)")
origin=$(slice "$disk" 0 16M)
area=$(null_disk 128M)
fast=$(attach_all "$origin" "$area")
check "$fast" fill
train "$fast"
table=$(dmsetup table "$fast")

meanwhile check "$fast" -n 32768 mix=8
for ((round = 0; round < EFFORT; round++)); do
	for next in "$table" "0 32768 linear $origin 0" "$table" \
		"$(seekless_table "$origin" step backoff:0)" "$table"; do
		reload "$fast" "$next"
		[[ $next != *alis* ]] || message "$fast" reorganize
		sleep 0.2
	done
	for how in --nolockfs --noflush; do
		message "$fast" reorganize
		dmsetup suspend $how "$fast"
		dmsetup resume "$fast"
	done
	# A table that is loaded and never used must leave the live one alone.
	dmsetup load "$fast" <<<"$table"
	dmsetup clear "$fast"
done

reload "$origin" "0 65536 linear $disk 0"
reload "$fast" "0 65536${table#0 32768}"
settle
expect sectors "$(sectors "$fast")" = 65536
exercise "$fast"
