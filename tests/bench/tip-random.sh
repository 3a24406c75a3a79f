#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# 4000 random reads of 8 KiB, one at a time with 100 us of thought between:
# unhinted, with posix_fadvise() at three depths, and with hints.  DISKS, SPANS
# (in GiB) and DEPTHS choose among the set-ups.

. tests/lab/measure.sh

# measure <what> <setup> <device> <workload> <mode>
measure() {
	drop_caches
	report "$1" "$2" "$(tip-workload "${@:3}" 0 "${SEED:-1}")" s
}

# compare <what> <disk>
compare() {
	local span what ahead fast

	for span in ${SPANS:-1 200}; do
		(($(sectors "$2") >= span << 21)) || continue
		what="4000 random reads, $1, $span GiB"
		measure "$what" "O_DIRECT" "$2" "random:$span" direct
		for ahead in ${DEPTHS:-32 256 4000}; do
			measure "$what" "fadvise $ahead ahead" "$2" "random:$span" \
				"advise:$ahead"
		done
		fast=$(attach "$2" step tip cache_mb:256)
		measure "$what" "Seekless, hinted" "$fast" "random:$span" tip
		measure "$what" "Seekless, hinted, buffered" "$fast" "random:$span" \
			tip-buffered
		detach "$fast"
	done
}

for count in ${DISKS:-1 4}; do
	if ((count == 1)); then
		compare "1 disk" "$(read_only_disk)"
	elif [[ -z ${DEVICE:-} ]]; then
		disks=()
		while ((${#disks[@]} < count)); do
			disks+=("$(read_only_disk)")
		done
		compare "$count disks" "$(stripe 64K "${disks[@]}")"
	fi
done
