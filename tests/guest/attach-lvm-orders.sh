#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pvmove, vgchange and a shutdown all end, and keep the data, whether the volume
# or its area comes first.  With an EFFORT of 1, only the harder order runs, on
# the newer LVM.
#
# lvm: stable

. tests/lab/lvm.sh

volume=/dev/mapper/vg-data

# udev runs this whenever LVM has changed the volume or its area.
comes_back() {
	seekless attach --all >/dev/null
	status_is $volume mode degraded && fail "the area did not come back"
	expect "the area" "$(status $volume alis_state)" != off
	check $volume verify
}

busy() {
	check $volume mix=1
}

# move <option of pvmove>...: to the other disk, under load.
move() {
	meanwhile busy
	quietly_lvm pvmove -i 0 "$@"
	settle
	tables_are_settled || fail "pvmove left: $(dmsetup info -c)"
	comes_back
}

# systemd removes each device that is not open, until it makes no progress.
shut_down() {
	local name

	for name in "$@" "$@"; do
		dmsetup remove "vg-$name" 2>/dev/null || true
	done
	wait_until 10 no_devices
}

restart() {
	wait_until 10 no_devices
	quietly_lvm vgchange -ay vg
	comes_back
}

# in_order <first volume> <second volume>
in_order() {
	local old new name

	old=$(null_disk 32M) new=$(null_disk 32M)
	rm -f /tmp/ledger "$SEEKLESS_CONFIG"
	quietly_lvm vgcreate -s 1M vg "$old" "$new"
	for name; do
		quietly_lvm lvcreate -L 4M -n "$name" vg "$old"
	done
	check $volume fill
	seekless attach --persistent --set backoff=0 --area /dev/vg/copies $volume >/dev/null
	train $volume

	move "$old" "$new"
	quietly_lvm vgchange -an vg
	restart
	if ((EFFORT > 1)); then
		shut_down "$@"
		restart
		move -n "$1" "$new" "$old"
		move -n "$2" "$new" "$old"
		shut_down "$2" "$1"
		restart
		quietly_lvm lvchange -an "vg/$1" "vg/$2"
		restart
	fi
	quietly_lvm vgremove -f vg
	wait_until 10 no_devices
	rmdir "$NULL_DISKS"/*/
}

both_orders() {
	in_order copies data
	in_order data copies
}

if ((EFFORT > 1)); then
	with_each_lvm both_orders
else
	PATH=${STABLE_LVM:+$STABLE_LVM:}$PATH in_order copies data
fi
