#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The initramfs script writes to no area until a resume has been tried, and
# points resume= at the device on top of the swap.

. tests/lab/guest.sh

export SEEKLESS_CONFIG=/etc/seekless.conf
trap 'rm -rf /scripts /conf /etc/seekless.conf /run/seekless' EXIT

writes_to() {
	awk '{ print $5 }' "/sys/block/${1##*/}/stat"
}

mkdir -p /conf /scripts/local-{top,block,premount}
cat >/scripts/functions <<-'END'
	wait_for_udev() { :; }
	resolve_device() { echo "$1"; }
END
for stage in /scripts/local-*; do
	sed 's|@BOOT_PROGRAM@|seekless|' packaging/initramfs/script >"$stage/seekless"
	chmod +x "$stage/seekless"
done
exits 0 '^resume$' /scripts/local-premount/seekless prereqs
exits 0 '^$' /scripts/local-top/seekless prereqs

swap=$(null_disk 16M) area=$(null_disk 16M) formatted=$(null_disk 16M)
seekless format "$formatted" >/dev/null
printf '%s\n' "swap $swap area=$area" "formatted $formatted" >$SEEKLESS_CONFIG
export resume=$swap

/scripts/local-top/seekless
expect param.conf "$(</conf/param.conf)" = "resume='/dev/mapper/swap'"
[[ ! -e /dev/mapper/formatted ]] || fail "a formatted disk started needlessly"
/scripts/local-block/seekless
expect "a formatted disk, while a device is missing" "$(status formatted alis_state)" != off
expect "the area before the resume" "$(status swap alis_state)" = off
expect "writes before the resume" "$(writes_to "$area") $(writes_to "$swap")" = "0 0"

/scripts/local-premount/seekless
expect "the area after the resume" "$(status swap alis_state)" != off

# A disk that appears after that gets its area at once.
detach swap
/scripts/local-block/seekless
expect "the area of a late disk" "$(status swap alis_state)" != off
