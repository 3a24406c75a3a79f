# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Records the writes to a disk with dm-log-writes, and then shows a test that
# disk as a power cut after each of them could have left it.

# shellcheck source=tests/lab/safety.sh
. tests/lab/safety.sh

require_module dm-log-writes dm-snapshot

# The disk, both while it is recorded and after each cut.
DISK=/dev/mapper/disk

# How many sectors the disk writes whole or not at all.
tear_sectors=1

# start_recording <size>
start_recording() {
	disk_size=$1 marks=0
	log=$(null_disk 4G)
	dm_device disk "0 $(($(bytes "$1") / 512)) log-writes $(null_disk "$1") $log" \
		>/dev/null
}

# mark <file>: all that it describes has been flushed.  Cuts start at the first.
mark() {
	marks=$((marks + 1))
	cp "$1" /tmp/promised-$marks
	message disk mark $marks
}

# attach_with_area <origin size> <area size>: sets $origin, $area and $fast.
attach_with_area() {
	origin=$(slice $DISK 0 "$1")
	area=$(slice $DISK "$1" "$2")
	# shellcheck disable=SC2034 # the tests use it
	fast=$(attach_all "$origin" "$area" trust_copies)
}

# attach_formatted <disk> <tunable>=<value>...: as /dev/mapper/fast.
attach_formatted() {
	local settings=("${@:2}")

	seekless attach --name fast --cache 16M "${settings[@]/#/--set=}" "$1" \
		>/dev/null
}

# write_in_rounds <device> [<option>]...: to hot blocks, with a mark after each.
write_in_rounds() {
	for _ in 1 2 3; do
		check "$@" scribble=6 flush
		mark /tmp/ledger
	done
}

# check_promise <device> <ledger before the cut> <ledger after it> [<option>]...
check_promise() {
	LEDGER=$2 check "$1" -l "$3" "${@:4}" heat=1
	wait_until 60 status_is "$1" alis_state idle
	LEDGER=$2 check "$1" -l "$3" "${@:4}" heat=1 verify
}

# Removes the disk and all that lies on it.
remove_disk() {
	dmsetup remove_all
	[[ ! -e $DISK ]] || wait_until 60 remove_top_devices
}

# cut_power <first unflushed entry> <entry> [<seed> <sectors>]
cut_power() {
	cuts=$((cuts + 1))
	dm_device disk "0 $disk_sectors snapshot $flushed $scratch N 8" >/dev/null
	replay-writes "$log" $DISK "$1" $(($2 + 1)) "${@:3}"
	echo "entry $2, unflushed from $1, seed ${3:-none}" >/tmp/cut
	"$examine" /tmp/promised-"$promised" \
		/tmp/promised-$((promised < marks ? promised + 1 : marks))
	remove_disk
}

# sweep <function> <cuts>
#
# Calls the function after each cut, with the files of the marks before and
# after it.  It makes about <cuts> cuts, spread evenly; with an EFFORT above 1,
# two at every write: one that keeps the unflushed writes, one that harms them.
sweep() {
	local examine=$1 disk_sectors=$(($(bytes "$disk_size") / 512)) promised=0
	local flushed scratch number kind text writes stride unflushed=0 seen=0 cuts=0

	remove_disk
	flushed=$(null_disk "$disk_size") scratch=$(null_disk 4G)
	replay-writes "$log" >/tmp/entries
	writes=$(sed -n '/mark 1$/,$p' /tmp/entries | grep -c write)
	stride=$((EFFORT > 1 ? 1 : (writes + $2 - 1) / $2))
	trap '(($? == 0)) || echo "after the cut at $(</tmp/cut)" >&2' EXIT

	while read -ru 3 number kind text; do
		if [[ $kind == mark ]]; then
			[[ $text == dm-log-writes-end ]] || promised=$text
		elif [[ $kind == flush ]]; then
			replay-writes "$log" "$flushed" "$unflushed" "$number"
			unflushed=$number
		elif ((promised && (seen++ + SEED) % stride == 0)); then
			((EFFORT == 1)) || cut_power "$unflushed" "$number"
			cut_power "$unflushed" "$number" "$RANDOM" "$tear_sectors"
		fi
	done 3</tmp/entries
	trap - EXIT
	echo "$cuts power cuts among $writes writes"
	expect cuts "$cuts" -gt 0
}
