#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# An idle target does no I/O, runs no timer or work, and adds nothing to the
# load average, so that the disk can spin down.

. tests/lab/safety.sh

start_tracing workqueue/workqueue_execute_start timer/hrtimer_expire_entry \
	timer/timer_expire_entry
disk=$(racy "$(null_disk 144M)")
fast=$(attach_all "$(slice "$disk" 0 16M)" "$(slice "$disk" 16M 128M)")
check "$fast" fill
exercise "$fast"
reorganize "$fast"

wake_ups() {
	grep -cE '\[dm_(seekless|step|near|tip|alis)\]' "$TRACING/trace" || true
}

stays_quiet() {
	local before

	before=$(dmsetup status "$disk")
	: >"$TRACING/trace"
	sleep $((3 * EFFORT))
	[[ $(wake_ups) == 0 && $(dmsetup status "$disk") == "$before" ]]
}

expect "wake-ups while busy" "$(wake_ups)" -gt 0
wait_until 30 stays_quiet
# A task may end while grep runs, so its output counts and not its status.
expect "tasks that add to the load" \
	"$(grep -ls '^State:.D' /proc/[0-9]*/status || true)" = ""
