#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The area's server stops, and its queue fills, so that submitting a bio blocks.
# Reads go to the origin, and the target can be removed and made again.

. tests/lab/safety.sh

require_module nbd
set_stall_timeout 2
area=/dev/nbd0
truncate -s 32M /tmp/area
printf '%s\n' '[generic]' 'listenaddr = 127.0.0.1' '[area]' \
	'exportname = /tmp/area' >/tmp/nbd.conf
nbd-server --dont-fork -C /tmp/nbd.conf &>/dev/null &
server=$!
wait_until 20 nbd-client -N area 127.0.0.1 $area &>/dev/null
trap 'kill -CONT $server; nbd-client -d $area &>/dev/null' EXIT

origin=$(racy "$(null_disk 16M)")
check "$origin" fill
fast=$(attach_all "$origin" $area)
train "$fast"

echo 4 >"$(queue_of $area)/nr_requests"
echo 4 >"$(queue_of $area)/max_sectors_kb"
kill -STOP $server
dd if=$area of=/dev/null bs=1M count=1 iflag=direct status=none &
sleep 0.5
within 10 read_hot "$fast"
blocked=$(grep -ls 'dm_seekless' /proc/[0-9]*/stack || true)
within 10 detach "$fast"
fast=$(attach_all "$origin" $area)
expect mode "$(status "$fast" mode)" = degraded
check "$fast" scribble=4 heat=1

kill -CONT $server
wait_until 20 is_healthy "$fast"
read_hot "$fast"
detach "$fast"
expect "the worker that was blocked" "$blocked" != ""
