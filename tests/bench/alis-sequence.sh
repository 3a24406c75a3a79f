#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Scattered reads that recur, in the same order and in a new one, beside
# dm-cache and bcache with their cache in the same place on the same disk.  With
# BRIEF=1 it measures only the bare disk, Seekless as it comes, and bcache.

. tests/lab/sequences.sh

# measure <setup> <device>
measure() {
	time_replay "same order" "$1" "$2" /tmp/learned
	time_replay "new order" "$1" "$2" /tmp/shuffled
}

seekless() {
	local table=("$origin" step tip "alis:$area") scheme

	fast=$(attach "${table[@]}" cache_mb:256)
	train "$fast" /tmp/learned
	report "the first pass" Seekless "$(elapsed lay_out "$fast" both)" s
	report "the first pass" Seekless $(($(status "$disk" written_bytes) >> 20)) \
		"MiB written"
	measure Seekless "$fast"
	detach "$fast"
	[[ -z ${BRIEF:-} ]] || return 0

	fast=$(attach "${table[@]}" cache_mb:256 trust_copies)
	measure "Seekless, attached again" "$fast"
	message "$fast" set cache_mb 8
	measure "Seekless, 8 MiB of cache" "$fast"
	message "$fast" set cache_mb 256
	for scheme in runs heat; do
		lay_out "$fast" $scheme
		measure "Seekless, $scheme alone" "$fast"
	done
	detach "$fast"
}

dm_cache() {
	local metadata blocks cached

	clear_area
	metadata=$(slice "$area" 0 16M)
	blocks=$(slice "$area" 16M 1008M)
	cached=$(dm_device cached "0 $(sectors "$origin") cache $metadata $blocks \
		$origin 64 1 writethrough smq 0")
	train "$cached" /tmp/learned
	time_replay "same order" "dm-cache, 3 passes" "$cached" /tmp/learned
	train "$cached" /tmp/learned
	replay "$cached" /tmp/learned >/dev/null
	replay "$cached" /tmp/learned >/dev/null
	measure "dm-cache, 9 passes" "$cached"
	detach "$cached"
	detach "$blocks"
	detach "$metadata"
}

# Its superblock takes the origin's first 8 KiB, so this comes last.
bcache() {
	local set

	if ! command -v make-bcache >/dev/null || ! modprobe -q bcache; then
		echo "  bcache is left out: it needs bcache-tools and the module"
		return
	fi
	clear_area
	make-bcache --wipe-bcache -B "$origin" -C "$area" >/dev/null
	echo "$area" >/sys/fs/bcache/register
	echo "$origin" >/sys/fs/bcache/register
	set=$(echo /sys/fs/bcache/*-*)
	# It would otherwise pass over a cache that is as slow as this one.
	echo 0 >"$set/congested_read_threshold_us"
	echo 0 >"$set/congested_write_threshold_us"
	train /dev/bcache0 /tmp/learned
	measure bcache /dev/bcache0
	echo 1 >"$set/stop"
	wait_until 60 test ! -e "$set" -a ! -e /sys/block/bcache0
}

make_devices
scatter 1 >/tmp/learned
shuffle /tmp/learned >/tmp/shuffled
measure "bare disk" "$origin"
seekless
[[ ${BRIEF:-} ]] || dm_cache
bcache
