# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for the tests that look for a wrong byte.

# shellcheck source=tests/lab/guest.sh
. tests/lab/guest.sh

# Tests repeat this many times more, and draw their requests from this seed.
: "${EFFORT:=1}" "${SEED:=1}"
RANDOM=$SEED

# racy <device>: fast, but requests stay in flight and overtake each other.
racy() {
	DRIVE=ssd emulate "$1" jitter_ns:2000000 "seed:$SEED"
}

# all_policies <area>: table arguments that keep them at work on any device.
all_policies() {
	echo "step tip near alis:$1 cache_mb:16 backoff:0"
}

# attach_all <origin> <area> [<argument>]...
attach_all() {
	# shellcheck disable=SC2046 # one word an argument
	attach "$1" $(all_policies "$2") "${@:3}"
}

# check <device> <action or option of blockcheck>...
#
# All checks of a script share one ledger of what the device should hold.
check() {
	blockcheck -s "$RANDOM" "$1" "${LEDGER:-/tmp/ledger}" "${@:2}"
}

# grows <device> <status key> <command>...: proves that a test hit its mark.
grows() {
	local before

	before=$(status "$1" "$2")
	"${@:3}"
	expect "$2 after ${*:3}" "$(status "$1" "$2")" -gt "$before"
}

# copies_read <device>: how many reads its area has seen.
copies_read() {
	local reads

	[[ $(dmsetup table "$1") =~ alis:([0-9]+:[0-9]+) ]]
	read -r reads _ <"/sys/dev/block/${BASH_REMATCH[1]}/stat"
	echo "$reads"
}

# reads_copies <device> <command>...: the area must serve some of its reads.
reads_copies() {
	local before

	before=$(copies_read "$1")
	"${@:2}"
	expect "copies read by ${*:2}" "$(copies_read "$1")" -gt "$before"
}

# read_hot <device> [<option>]...: the hot blocks, and not from the RAM cache.
# With $HOT_FILE they are those of that file, which lies on the device.
read_hot() {
	message "$1" drop_cache
	check "${HOT_FILE:-$1}" "${@:2}" heat=1
}

# train <device> [<option>]...: afterwards, the area serves the hot blocks.
train() {
	read_hot "$@"
	read_hot "$@"
	read_hot "$@"
	reorganize "$1"
	reads_copies "$1" read_hot "$@"
}

# meanwhile <command>...: repeats it in the background until "settle".
meanwhile() {
	while
		"$@" || exit
		[[ ! -e /tmp/settle ]]
	do
		sleep 0.1
	done &
	background+=($!)
}

# Waits for all that runs meanwhile, and fails if any of it has.
settle() {
	local pid

	touch /tmp/settle
	for pid in "${background[@]}"; do
		wait "$pid"
	done
	background=()
	rm /tmp/settle
}

# exercise <device> [<option>]...: every kind of request, during reorganising.
exercise() {
	train "$@"
	meanwhile message "$1" reorganize
	grows "$1" read_hits check "$@" mix=$((30 * EFFORT))
	settle
	check "$@" verify
}

# break_device <device>: from now on, every request to it fails.
break_device() {
	reload "$1" "0 $(sectors "$1") error"
}

# logged <err, warn or info> <text>: the kernel has said so, at that level.
logged() {
	dmesg -l "$1" | grep -F "$2" >/dev/null || fail "no '$2' at level $1"
}

# within <seconds> <command>...
within() {
	local start=$SECONDS

	"${@:2}"
	expect "seconds for ${*:2}" $((SECONDS - start)) -le "$1"
}

is_healthy() {
	[[ $(dmsetup status --noflush "$1") =~ mode=(active|bypass).*state=running.*area_stalled=0 ]]
}

openers() {
	dmsetup info -c --noheadings -o open "$1" | tr -d ' '
}

is_closed() {
	[[ $(openers "$1") == 0 ]]
}

# device_below <device> <origin or area>: prints its path.
device_below() {
	local pattern='seekless ([0-9:]+)' folder

	[[ $2 == origin ]] || pattern='alis:([0-9:]+)'
	[[ $(dmsetup table "$1") =~ $pattern ]]
	folder=$(realpath "/sys/dev/block/${BASH_REMATCH[1]}")
	if [[ -d $folder/dm ]]; then
		dmsetup mknodes "$(<"$folder/dm/name")"
		echo "/dev/mapper/$(<"$folder/dm/name")"
	else
		echo "/dev/${folder##*/}"
	fi
}

# set_stall_timeout <seconds>: until the modules are unloaded, after the script.
set_stall_timeout() {
	modprobe dm-seekless
	echo "$1" >/sys/module/dm_seekless/parameters/stall_timeout_s
}

# stall <suspended or silent> <linear device>: until "unstall".
stall() {
	local table

	table=$(dmsetup table "$2")
	echo "$table" >"/tmp/table-of-${2##*/}"
	if [[ $1 == suspended ]]; then
		dmsetup suspend "$2"
	else
		reload "$2" "$(awk '{ $3 = "delay"; print $0, 1000000 }' <<<"$table")"
	fi
}

# The requests that it has kept are carried out now.
unstall() {
	reload "$1" "$(<"/tmp/table-of-${1##*/}")"
}

# Opening /dev/snapshot calls the notifiers of a hibernation, but freezes nobody.
begin_hibernation() {
	command exec {snapshot}</dev/snapshot
}

end_hibernation() {
	exec {snapshot}<&-
}

# make_owners <device>: afterwards RunHeat's area has the only copy of some data.
make_owners() {
	check "$1" scribble=6
	train "$1"
	check "$1" scribble=6 flush
	expect "blocks that only the area holds" "$(status "$1" alis_owners)" -gt 0
}

# start_tracing <system/event>...: into $TRACING/trace, until the script ends.
TRACING=/sys/kernel/tracing
start_tracing() {
	local event

	[[ -d $TRACING/events ]] || mount -t tracefs tracefs $TRACING ||
		skip "this kernel has no tracing"
	trap ': >$TRACING/set_event' EXIT
	for event; do
		echo 1 >"$TRACING/events/$event/enable"
	done
	: >$TRACING/trace
}
