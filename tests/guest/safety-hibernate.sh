#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# clock: virtual
#
# Between the start of a hibernation and its end, in each write mode, the origin
# alone has all the data, and another kernel may do what it likes with the area.

. tests/lab/power-cut.sh
. tests/lab/paged.sh

[[ -c /dev/snapshot ]] || skip "this kernel cannot hibernate"

# survives <device> [<option>]...: writes pass while the engine is stopped.
survives() {
	begin_hibernation
	expect state "$(status "$1" state)" = passing
	expect "cached blocks" "$(status "$1" cached_blocks)" = 0
	check "$(device_below "$1" origin)" "${@:2}" verify
	check "$@" scribble=6
	end_hibernation
	is_healthy "$1"
	check "$@" heat=1 verify
}

origin=$(null_disk 16M) area=$(null_disk 32M) saved=$(null_disk 32M)
check "$origin" fill
fast=$(attach_all "$origin" "$area" trust_copies)
train "$fast"

# The area is not left trusted, and what another kernel writes to it is not read.
begin_hibernation
dd if="$area" of="$saved" bs=1M iflag=direct oflag=direct status=none
blkdiscard -fz -o 1M "$area" 2>/dev/null
end_hibernation
read_hot "$fast"
train "$fast"
detach "$fast"
for pair in "$area 1" "$saved 0"; do
	fast=$(attach_all "$origin" "${pair% *}" trust_copies)
	expect "trust in ${pair% *}" "$(status "$fast" alis_trusted)" = "${pair#* }"
	detach "$fast"
done

# A table that is resumed in between passes too, also in the kernel that restores.
exec {snapshot}>/dev/snapshot
fast=$(attach_all "$origin" "$area" trust_copies)
expect state "$(status "$fast" state)" = passing
check "$fast" scribble=6
end_hibernation
read_hot "$fast"
train "$fast"
meanwhile check "$fast" mix=4
message "$fast" reorganize
begin_hibernation
sleep 0.3
end_hibernation
settle
survives "$fast"
detach "$fast"

LEDGER=/tmp/runheat
disk=$(null_disk 16M)
seekless format --area-size 8M "$disk" >/dev/null
attach_formatted "$disk" backoff=0 alis_writes=runheat
check /dev/mapper/fast fill
make_owners /dev/mapper/fast
survives /dev/mapper/fast

LEDGER=/tmp/eager
disk=$(wavering_disk)
seekless format "$disk" >/dev/null
fast=$(attach_paged "$disk" alis_eager_mb=8 alis_eager_idle_ms=60000)
check "$fast" -n 8192 fill
dd if="$fast" of=/tmp/data bs=512k count=1 iflag=direct status=none
dd if=/dev/zero of="$fast" bs=512k count=1 oflag=direct status=none
dd if=/tmp/data of="$fast" bs=8k oflag=direct,dsync status=none
expect "logged blocks" "$(status "$fast" alis_eager_blocks)" -gt 0
survives "$fast" -n 8192
