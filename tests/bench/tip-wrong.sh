#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What 4000 random reads lose to hints that are wrong, to hints that are never
# read, and to a neighbour whose hints are right.

. tests/lab/measure.sh

disk=$(read_only_disk)
fast=$(attach "$disk" step tip cache_mb:256)

# measure <setup> <command>...
measure() {
	drop_caches
	report "4000 random reads, 1 GiB" "$1" "$("${@:2}")" s
}

unread_hints() {
	awk -v disk="$fast" 'BEGIN {
		print "seekless-hints 1"
		for (i = 0; i < 20000; i++)
			printf "direct %.0f 8192 %s\n",
				(131072 + int(rand() * 131072)) * 8192, disk
	}'
}

# beside <device> <mode>: the unhinted reader's time, while another keeps reading.
beside() {
	local seed=1

	touch /tmp/busy
	while [[ -e /tmp/busy ]]; do
		tip-workload "$1" random:1 "$2" 1 $((++seed)) >/dev/null
	done &
	tip-workload "$1" random:1 direct
	rm /tmp/busy
	wait
}

measure O_DIRECT tip-workload "$disk" random:1 direct
measure "Seekless, unhinted" tip-workload "$fast" random:1 direct
measure "Seekless, every hint wrong" tip-workload "$fast" random:1 tip-wrong
unread_hints >/tmp/hints
measure "Seekless, beside hints never read" \
	seekless hint --from /tmp/hints -- tip-workload "$fast" random:1 direct
measure "O_DIRECT, beside another reader" beside "$disk" direct
measure "Seekless, beside a hinted reader" beside "$fast" tip
