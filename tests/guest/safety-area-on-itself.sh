#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# A raw table whose area rests on the very device that it serves.  The resume
# ends, the area is given up, and the device goes on working.

. tests/lab/safety.sh

require_module loop
set_stall_timeout 3
origin=$(null_disk 64M)
check "$origin" -n 32768 fill
plain="0 $(sectors "$origin") linear $origin 0"
volume=$(dm_device volume "$plain")
count=0

gave_up() {
	(($(dmesg | grep -c "the area keeps stalling" || true) == $1))
}

for area in "$(slice "$volume" 32M 32M)" \
	"$(losetup -f --show --direct-io=on -o 32M "$volume")"; do
	within 10 reload "$volume" "$(seekless_table "$origin" step "alis:$area")"
	wait_until 30 gave_up $((++count))
	expect mode "$(status "$volume" mode)" = degraded
	check "$volume" -n 32768 mix=4
	within 10 reload "$volume" "$plain"
done
