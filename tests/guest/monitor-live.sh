#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# status, top and metrics show the kernel's counters, whatever a device's name.

. tests/lab/guest.sh

exits 0 'No disk is attached' seekless status
seekless attach --name 'my "disk"' "$(null_disk 64M)"
dmsetup --manglename none create "raw\"\\" \
	--table "$(seekless_table "$(null_disk 64M)")"
dd if='/dev/mapper/my\x20\x22disk\x22' of=/dev/null bs=4K count=7 \
	iflag=direct status=none

exits 0 'my "disk" +[a-z]+ +64M +[0-9.KM]+ +7 ' seekless status
exits 0 '"reads": 7,' seekless status --json 'my "disk"'
exits 0 '"per_second":\{"reads":0[.,]' seekless top --count 1 --json
seekless metrics >"$RESULTS/metrics.prom"
grep -qxF 'seekless_reads_total{device="my \"disk\""} 7' "$RESULTS/metrics.prom"
grep -qxF 'seekless_reads_total{device="raw\"\\"} 0' "$RESULTS/metrics.prom"

seekless detach 'my "disk"'
seekless detach "raw\"\\"
