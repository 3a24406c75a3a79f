#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A million hints meet the cap, and a stream leaves nothing behind when its
# process is killed, or when its target is reloaded or removed under it.

. tests/lab/guest.sh

disk=$(null_disk 8G memory_backed=0)
fast=$(attach "$disk" tip cache_mb:8)
mkfifo /tmp/wait /tmp/said

# flood <hints>: sets $flooder, $given and $result; it goes on until 3 closes.
flood() {
	exec 3>&- 4<&-
	tip-call flood "$fast" "$1" </tmp/wait >/tmp/said &
	flooder=$!
	exec 3>/tmp/wait 4</tmp/said
	read -r -u 4 given result
}

ends_cleanly() {
	exec 3>&-
	read -r -u 4 _ result
	expect "cancel $1" "$result" = OK
	wait $flooder
}

nothing_left() {
	local key

	for key in streams backlog pending held; do
		expect "tip_$key $1" "$(status "$fast" "tip_$key")" = 0
	done
}

flood 1000000
expect "a million hints" "$result" = ENOBUFS
expect "hints taken" "$given" -ge 500000
expect "backlog" "$(status "$fast" tip_backlog)" -le 524288
expect "accesses" "$(status "$fast" tip_pending)" -le 16384
kill -KILL $flooder
refused wait $flooder 2>/dev/null
nothing_left "after a kill"

expect "streams" "$(tip-call streams "$fast")" = "64 ENOBUFS"
expect "a newer ABI" "$(tip-call claim "$fast" "$fast" 0 0 8 2)" = \
	"1 EPROTONOSUPPORT"
expect "no sectors" "$(tip-call claim "$fast" "$fast" 0 0 0)" = "1 EINVAL"
expect "no target" "$(tip-call claim "$disk" "$disk" 0 0 8)" = "1 ENODEV"

flood 10000
dmsetup suspend "$fast"
dmsetup resume "$fast"
expect "streams after a suspend" "$(status "$fast" tip_streams)" = 1
reload "$fast" "$(seekless_table "$disk" tip cache_mb:4)"
nothing_left "after a reload"
ends_cleanly "after a reload"

flood 10000
detach "$fast"
refused rmmod dm_tip 2>/dev/null
ends_cleanly "after removal"
