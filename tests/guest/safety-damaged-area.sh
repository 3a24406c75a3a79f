#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# An area that is damaged, truncated or newer is refused by name, or else used
# without a wrong byte.

. tests/lab/safety.sh

origin=$(null_disk 8M) area=$(null_disk 16M)
check "$origin" fill
fast=$(attach_all "$origin" "$area" trust_copies)
train "$fast"
detach "$fast"
dd if="$area" of=/tmp/sound bs=1M iflag=direct status=none

# damage <offset>...: the sound area, but for a 2 at each of these.
damage() {
	local offset

	dd if=/tmp/sound of="$area" bs=1M count=1 oflag=direct status=none
	for offset; do
		printf '\2' | dd of="$area" bs=1 seek="$offset" conv=fsync status=none
	done
}

# refused_as <word of the reason> [<area>]
refused_as() {
	dmesg -C
	refused attach_all "$origin" "${2:-$area}" trust_copies 2>/dev/null
	dmesg | grep "seekless: .*$1" >/dev/null || fail "not refused as $1"
}

survived() {
	fast=$(attach_all "$origin" "$area" trust_copies)
	check "$fast" heat=1 verify
	detach "$fast"
}

# The header is the first block, with its version at byte 8.  Two commits and
# a snapshot of the tables follow it.
damage 0
refused_as unrecognised
damage 8
refused_as newer
damage 100
refused_as damaged
damage 4200 8300
refused_as damaged
damage
refused_as truncated "$(slice "$area" 0 8M)"
for offset in 4200 8300 12290 12400; do
	damage $offset
	survived
done
