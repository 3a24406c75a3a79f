#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The system suspends in the middle of a reorganising pass.  Every task freezes,
# and the pass ends after the wake-up.

. tests/lab/safety.sh

[[ -e /sys/power/pm_test ]] || skip "this kernel cannot rehearse a suspend"
echo freezer >/sys/power/pm_test
echo 1 >/sys/module/suspend/parameters/pm_test_delay
echo 0 >/sys/power/sync_on_suspend

store=$(null_disk 16M)
check "$store" fill
origin=$(DRIVE=5400 emulate "$store")
fast=$(attach_all "$origin" "$(emulate "$(null_disk 128M)")")
for _ in 1 2 3; do
	read_hot "$fast"
done

message "$fast" reorganize
expect "the pass" "$(status "$fast" alis_state)" != idle
echo freeze >/sys/power/state
exits 1 '^$' grep 'refusing to freeze' <(dmesg)

wait_until 60 status_is "$fast" alis_state idle
reads_copies "$fast" read_hot "$fast"
