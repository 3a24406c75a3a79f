# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Sequences of scattered reads, for the benchmarks of dm-alis.  A sequence is a
# file with one byte offset a line.

# shellcheck source=tests/lab/measure.sh
. tests/lab/measure.sh

: "${SEED:=1}" "${READS:=2000}"
ORIGIN_GIB=177

# Sets $origin (190 GB), and $area right after it on the same 200 GB disk.
make_devices() {
	disk=$(emu_disk 186G)
	# shellcheck disable=SC2034 # the cases use it
	origin=$(slice "$disk" 0 ${ORIGIN_GIB}G)
	area=$(slice "$disk" ${ORIGIN_GIB}G 1G)
}

clear_area() {
	dd if=/dev/zero of="$area" bs=64k count=1 oflag=direct status=none
}

# scatter <number>: prints that one of many sequences.
scatter() {
	awk -v seed=$((SEED * 1000 + $1)) -v reads="$READS" -v gib=$ORIGIN_GIB '
		BEGIN {
			srand(seed)
			while (reads--)
				printf "%.0f\n", int(rand() * gib * 65536) * 16384
		}'
}

# shuffle <sequence>
shuffle() {
	awk -v seed="$SEED" 'BEGIN { srand(seed) } { print rand(), $0 }' "$1" |
		sort -n | cut -d ' ' -f 2
}

# change <sequence> <other sequence>: takes a random tenth from the other.
change() {
	awk -v seed="$SEED" 'BEGIN { srand(seed) }
		NR == FNR { other[FNR] = $0; next }
		{ print rand() < 0.1 ? other[FNR] : $0 }' "$2" "$1"
}

# replay <device> <sequence>...
#
# One reader for each, all at once and from cold caches.  Prints their seconds.
replay() {
	local sequence readers=() reader

	drop_caches
	for sequence in "${@:2}"; do
		read-offsets "$1" 16384 <"$sequence" &
		readers+=($!)
	done
	for reader in "${readers[@]}"; do
		wait "$reader"
	done
}

# train <device> <sequence>...
train() {
	replay "$@"
	replay "$@"
	replay "$@"
} >/dev/null

# time_replay <what> <setup> <device> <sequence>
time_replay() {
	report "$1" "$2" "$(replay "$3" "$4")" s
}

# lay_out <device> <scheme>: looks seldom, since each look takes real time.
lay_out() {
	message "$1" set alis_scheme "$2"
	message "$1" reorganize
	until status_is "$1" alis_state idle; do
		sleep 2
	done
}
