#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The origin is unplugged with requests, prefetches and copies in flight.
# Errors come back, nothing wrong is read, and the target can be removed.

. tests/lab/safety.sh

origin=$(scsi_disk 16M ndelay=1000000)
fast=$(attach_all "$origin" "$(null_disk 128M)")
check "$fast" fill
train "$fast"

meanwhile check "$fast" -ek mix=8 >/dev/null
sleep 0.5
message "$fast" reorganize
echo 1 >"/sys/block/${origin##*/}/device/delete"
expect "failed requests" "$(check "$fast" -ek -n 32768 mix=8)" -gt 0
settle
detach "$fast"
