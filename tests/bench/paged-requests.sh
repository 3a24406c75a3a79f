#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Random 8 KiB requests, one at a time, with replicas and eager writes.

. tests/lab/measure.sh
. tests/lab/paged.sh

HOT_PAGES=2048
ALL_PAGES=$(($(bytes 900G) / 8192))
LOG_MB=64

[[ ${DRIVE:-current} != current ]] ||
	skip "a write cache hides the platter; run it with DRIVE=7200"
disk=$(wavering_disk)

# measure <what> <setup> <device> <pages> <percent of writes> <requests>
measure() {
	local seconds

	drop_caches
	seconds=$(page-load "${@:3}" $((++seed)))
	report "$1" "$2" "$(calc "$6 / $seconds")" IOPS
}

# on_hot_set <setup> <device> <requests>
on_hot_set() {
	measure "hot set, reads" "$1" "$2" $HOT_PAGES 0 "$3"
	measure "hot set, 60% writes" "$1" "$2" $HOT_PAGES 60 "$3"
}

# on_whole_disk <setup> <device> <requests>
on_whole_disk() {
	measure "whole disk, 60% writes" "$1" "$2" $ALL_PAGES 60 "$3"
	empty_log "$2"
	measure "whole disk, writes" "$1" "$2" $ALL_PAGES 100 "$3"
}

empty_log() {
	[[ $1 != "$disk" ]] || return 0
	until status_is "$1" alis_eager_blocks 0; do
		sleep 2
	done
}

seed=0
on_hot_set bare "$disk" 400
on_whole_disk bare "$disk" 400

seekless format --force "$disk" >/dev/null
fast=$(attach_paged "$disk" alis_scheme=heat)
page-load "$fast" $HOT_PAGES 0 $((4 * HOT_PAGES)) 100 >/dev/null
reorganize "$fast"
measure "hot set, reads" "Seekless, heat alone" "$fast" $HOT_PAGES 0 800
seekless detach "$fast"

fast=$(attach_paged "$disk" alis_scheme=heat alis_replicas=4 alis_eager_mb=$LOG_MB)
reorganize "$fast"
on_hot_set "Seekless, paged" "$fast" 800
empty_log "$fast"
on_whole_disk "Seekless, paged" "$fast" 2000

# The log fills several times, and the clock runs until the origin has it all.
empty_log "$fast"
seconds=$(page-load "$fast" $ALL_PAGES 100 16000 101)
dmsetup status "${fast##*/}"
cleaning=$(elapsed seekless detach "$fast")
report "whole disk, writes" "Seekless, sustained" \
	"$(calc "16000 / ($seconds + $cleaning)")" IOPS
