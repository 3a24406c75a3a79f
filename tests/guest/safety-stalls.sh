#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# The area or the origin is suspended, or never answers.  A table can still be
# loaded, suspended, resumed and removed, and recovers when the device is back.

. tests/lab/safety.sh

require_module dm-delay
set_stall_timeout 10
origin=$(slice "$(null_disk 16M)" 0 16M) area=$(slice "$(null_disk 32M)" 0 32M)
check "$origin" fill
fast=$(attach_all "$origin" "$area")
table=$(dmsetup table "$fast")

# stalled_during <how> <role> <command>...: runs it while that device is stalled.
stalled_during() {
	local limit_s=25

	[[ $1 == silent ]] || limit_s=5
	stall "$1" "${!2}"
	within $limit_s "${@:3}"
}

recovers() {
	unstall "${!1}"
	wait_until 10 is_healthy "$fast"
	read_hot "$fast"
}

suspend_and_resume() {
	dmsetup suspend "$fast"
	dmsetup resume "$fast"
}

remove_and_create() {
	dmsetup remove "$fast"
	dmsetup create "${fast##*/}" --table "$table"
}

train "$fast"
for how in suspended silent; do
	for step in suspend_and_resume remove_and_create; do
		stalled_during $how area $step
		expect "the mode after $step" "$(status "$fast" mode)" = degraded
		check "$fast" scribble=4 heat=1
		recovers area

		stalled_during $how origin $step
		recovers origin
	done

	# The area stalls between the load and the resume.
	dmsetup load "$fast" --table "$table"
	dmsetup suspend "$fast"
	stalled_during $how area dmsetup resume "$fast"
	check "$fast" scribble=4 heat=1
	recovers area
done
train "$fast"

# A request waits for a stalled origin, but does not keep dm from a suspend.
stalled_during suspended origin suspend_and_resume
expect state "$(status "$fast" state)" = waiting
check "$fast" heat=1 &
sleep 1
within 5 dmsetup suspend --noflush --nolockfs "$fast"
unstall "$origin"
dmsetup resume "$fast"
wait $!

# With trust_copies no write gets past an area that still calls its copies good.
reload "$fast" "$(seekless_table "$origin" "alis:$area" backoff:0 trust_copies)"
dmsetup suspend "$fast"
stalled_during suspended area dmsetup resume "$fast"
check "$fast" scribble=4 &
sleep 2
expect "writes before the area is back" "$(status "$fast" writes)" = 0
recovers area
wait $!

# A removed target keeps the device open until its last command has returned.
stalled_during silent area dmsetup remove "$fast"
expect "openers of the stalled area" "$(openers "$area")" = 1
unstall "$area"
wait_until 10 is_closed "$area"
check "$origin" verify
