#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A disk made by "seekless format" is attached with its own area, and comes back.

. tests/lab/guest.sh

export SEEKLESS_CONFIG=/tmp/seekless.conf
fast=/dev/mapper/fast

disk=$(null_disk 256M)
seekless format "$disk" >/dev/null
exits 4 "made by 'seekless format'" \
	seekless attach --clear-area --area "$disk" "$(null_disk 64M)"

seekless attach --persistent --name fast "$disk"
# The data runs across the place where the area lies.
head -c 8M /dev/urandom >/tmp/data
dd if=/tmp/data of=$fast bs=1M seek=72 oflag=direct status=none
seekless reorganize
expect passes "$(status $fast alis_passes)" = 1
seekless checkpoint fast
exits 0 "attach it again" seekless detach --keep fast
expect devices "$(dmsetup ls)" = "No devices found"

seekless attach fast
expect "trust after a clean stop" "$(status $fast alis_trusted)" = 1
cmp -n 8M -i 0:72M /tmp/data $fast
seekless detach "$disk"

# The area's header becomes unreadable, and with it whether the area owns data.
read -r _ _ _ _ _ start < <(seekless attach --dry-run "$disk" | grep -e -area:)
worn=$(dm_device worn "0 $start linear $disk 0
$start 8 error
$((start + 8)) $(($(sectors "$disk") - start - 8)) linear $disk $((start + 8))")
exits 4 "may hold the newest data" seekless attach --name fast "$worn"
seekless attach --name fast --set alis_writes=home "$worn"
cmp -n 8M -i 0:72M /tmp/data $fast
seekless detach fast
