#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# A device stalls while the area holds the only copy of some blocks.  A suspend
# ends without the write-back, hibernation is refused, and nothing is served
# from the incomplete origin, not even by a table that names no write mode.

. tests/lab/power-cut.sh

require_module dm-delay
set_stall_timeout 3
disk=$(null_disk 16M)
seekless format --area-size 8M "$disk" >/dev/null
attach_formatted "$disk" backoff=0 alis_writes=runheat
fast=/dev/mapper/fast
table=$(dmsetup table fast)
check $fast fill

for role in origin area; do
	make_owners $fast
	device=$(device_below $fast $role)
	stall silent "$device"
	refused begin_hibernation
	logged err "cannot hibernate"
	within 10 reload $fast "${table/alis_writes:runheat/alis_writes:home}"
	expect state "$(status $fast state)" = waiting
	check $fast verify &
	sleep 1
	expect "reads that were let in" "$(status $fast reads)" = 0
	unstall "$device"
	wait $!
	reload $fast "$table"
done
logged err "origin is incomplete"
