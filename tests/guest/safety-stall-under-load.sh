#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The area stalls while it serves reads and a pass writes to it.  Requests go on
# without it, an event and a warning say so, and it is taken back afterwards.

. tests/lab/safety.sh

require_module dm-delay
set_stall_timeout 2
origin=$(racy "$(null_disk 16M)")
area=$(slice "$(racy "$(null_disk 32M)")" 0 32M)
check "$origin" fill
fast=$(attach_all "$origin" "$area")

events() {
	dmsetup info -c --noheadings -o events "$fast"
}

for ((round = 0; round < EFFORT; round++)); do
	for how in suspended silent; do
		train "$fast"
		before=$(events)
		meanwhile check "$fast" mix=4
		stall $how "$area"
		read_hot "$fast"
		message "$fast" reorganize 2>/dev/null || true
		wait_until 20 status_is "$fast" mode degraded
		expect "area_stalled" "$(status "$fast" area_stalled)" = 1
		expect events "$(events)" -gt "$before"
		if [[ $how == silent ]]; then
			within 10 reload "$fast" "$(dmsetup table "$fast")"
		fi
		unstall "$area"
		wait_until 20 is_healthy "$fast"
		settle
	done
done
logged warn "the area does not answer"
logged warn "going on without the area"
logged info restarted
train "$fast"
check "$fast" verify
