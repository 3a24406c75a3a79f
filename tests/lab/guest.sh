# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for scripts that run in the guest.  Any command that fails ends the
# script.  Nothing needs cleaning up: see remove_devices.

[[ -e /job/environment ]] || {
	echo "$0 runs in a guest: tests/lab/run $0" >&2
	exit 2
}

set -Eeuo pipefail
shopt -s inherit_errexit
SKIPPED=77

name_failure() {
	(($1 == SKIPPED)) || echo "${BASH_SOURCE[1]##*/}:$2: failed: $3" >&2
}
trap 'name_failure $? $LINENO "$BASH_COMMAND"' ERR

# shellcheck source=tests/lab/devices.sh
. tests/lab/devices.sh

fail() {
	echo "$TEST_NAME: $*" >&2
	exit 1
}

skip() {
	echo "$*" >/run/skipped
	exit $SKIPPED
}

# For a script that makes the kernel print them.  A BUG or WARNING still counts.
allow_call_traces() {
	: >/tmp/call-traces-allowed
}

# require_module <name>...: loads them, or skips the script.
require_module() {
	modprobe -qa "$@" || skip "this kernel lacks one of: $*"
}

# expect <what> <value> <operator of test(1)> <value>
expect() {
	test "$2" "$3" "$4" || fail "$1: expected $3 '$4', got '$2'"
}

# refused <command>...: it must fail.  ("! command" would not end the script.)
refused() {
	if "$@"; then
		fail "should have failed: $*"
	fi
}

# exits <status> <pattern> <command>...: it must end so, and print the pattern.
exits() {
	local output status=0

	output=$("${@:3}" 2>&1) || status=$?
	[[ $status == "$1" && $output =~ $2 ]] ||
		fail "${*:3}: expected $1 and '$2', got $status: $output"
}

as_nobody() {
	setpriv --reuid 65534 --regid 65534 --clear-groups "$@"
}

# wait_until <seconds> <command>...
wait_until() {
	local deadline=$((SECONDS + $1))

	shift
	until "$@"; do
		((SECONDS < deadline)) || fail "still not true: $*"
		sleep 0.1
	done
}

# elapsed <command>...: prints its seconds; its own output goes to stderr.
elapsed() {
	local start=${EPOCHREALTIME/./} us

	"$@" >&2
	us=$((${EPOCHREALTIME/./} - start))
	printf '%d.%03d\n' $((us / 1000000)) $((us / 1000 % 1000))
}

# calc <awk expression>
calc() {
	awk "BEGIN { print ($*) }"
}

# bytes <size>: 4K, 64M, 200G or 2T as a number.
bytes() {
	local size=${1/T/*1024G}

	size=${size/G/*1024M}
	size=${size/M/*1024K}
	echo $((${size/K/*1024}))
}

# message <device> <word>...
message() {
	dmsetup message "${1##*/}" 0 "${@:2}"
}

# status <device> <key>: the value of key=value in its status line.
status() {
	local line

	line=$(dmsetup status --noflush "${1##*/}")
	[[ $line =~ \ $2=([^ ]*) ]] || fail "no $2 in the status: $line"
	echo "${BASH_REMATCH[1]}"
}

# status_is <device> <key> <value>
status_is() {
	[[ $(status "$1" "$2") == "$3" ]]
}

# reorganize <device>: runs one pass to its end.
reorganize() {
	message "$1" reorganize
	wait_until 3600 status_is "$1" alis_state idle
}

# Empties the page cache, and the cache of every target and emulated drive.
drop_caches() {
	local name

	sync
	echo 3 >/proc/sys/vm/drop_caches
	for name in $(devices_of seekless) $(devices_of emu); do
		message "$name" drop_cache
	done
}
