#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Eight players start together and read 5 MiB/s each, while 512 MiB are written
# to the same disk.  The job that is timed is that ingest.

. tests/bench/real/guest.sh

access=rw

prepare_run() {
	players=
}

start_neighbours() {
	local film jobs=()

	for film in films*/film; do
		jobs+=("--name=$film" "--filename=$film")
	done
	fio --thread --output-format=terse --output=/tmp/fio.terse --rw=read \
		--bs=256k --rate=5m --fadvise_hint=0 --invalidate=0 "${jobs[@]}" &
	players=$!
	sleep 2
}

job() {
	dd if=/dev/zero of=ingest bs=1M count=512 conv=fsync status=none
}

finish_run() {
	local wait_ms

	if [[ $players ]]; then
		wait "$players"
		wait_ms=$(fio_figure max_ms)
		record "worst wait" "$(calc "$wait_ms / 1000")"
	fi
	record seconds "$1"
	rm ingest
}

# The page cache still holds what the players were given.
output() {
	cat films*/film
}

compare readahead bfq readahead+bfq
