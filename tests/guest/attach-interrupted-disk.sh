#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# format, and attach and detach of a device on top, are killed with their guard
# after a system call that changes something: after every one with an EFFORT above 1.
# The next command must work, and the data and the configuration must be whole.

. tests/lab/lvm.sh

top=/dev/mapper/top
disk=$(null_disk 16M)
other='other /dev/disk/by-id/absent'

# sweep <function> <call>...: runs it for those calls, or else for all.
sweep() {
	local n=0 call

	if ((EFFORT == 1)); then
		for call in "${@:2}"; do
			"$1" "$call"
			[[ $killed_at ]] || fail "$1 made no call $call"
		done
		return
	fi
	while
		"$1" $((++n))
		[[ $killed_at ]]
	do :; done
	echo "$1: $((n - 1)) calls"
}

interrupt() {
	killed_at=$(kill-at all "$@" 2>/tmp/output) || (($? == 3)) ||
		fail "$(</tmp/output)"
}

attach_disk() {
	seekless attach --persistent --name top "$disk" &>/tmp/output
}

detach_and_check() {
	check $top -n 2048 verify fill flush
	seekless detach top >/dev/null
	no_devices || fail "killed at $killed_at: $(dmsetup ls)"
	expect "the configuration" "$(<$SEEKLESS_CONFIG)" = "$other"
	expect "files left" "$(echo $SEEKLESS_CONFIG* /run/seekless/j*)" = \
		"$SEEKLESS_CONFIG /run/seekless/j*"
}

# An interrupted format leaves a whole label and area, or no label.
kill_format() {
	interrupt "$1" seekless format --force "$disk"
	if [[ $(head -c 8 "$disk" | tr -d '\0') ]]; then
		seekless check --quick "$disk" >/dev/null
	fi
	seekless format --force "$disk" >/dev/null
}

kill_attach() {
	interrupt "$1" seekless attach --persistent --name top "$disk"
	attach_disk || [[ $(</tmp/output) == *"is on $disk already"* ]] ||
		fail "killed at $killed_at: $(</tmp/output)"
	detach_and_check
}

kill_detach() {
	attach_disk
	interrupt "$1" seekless detach top
	attach_disk || [[ $(</tmp/output) == *"is on $disk already"* ]] ||
		fail "killed at $killed_at: $(</tmp/output)"
	detach_and_check
}

seekless format "$disk" >/dev/null
# Most of its calls write zeroes, so a few stand for all.
calls=(pwrite64:2)
((EFFORT == 1)) || calls+=(pwrite64:{1,600} fsync:{1,2,3})
EFFORT=1 sweep kill_format "${calls[@]}"

echo "$other" >$SEEKLESS_CONFIG
attach_disk
check $top -n 2048 fill flush
detach_and_check
sweep kill_attach DM_TABLE_LOAD:3 fsync:1
sweep kill_detach
