#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# attach and detach of an LVM volume are killed after a system call that changes
# something, alone or with their guard.  LVM then moves or reloads the volume,
# and no write may be lost.  With an EFFORT above 1, that is done after every
# such call; otherwise only where the volume has an inactive table.

. tests/lab/lvm.sh

volume=/dev/mapper/vg-data
attach=(seekless attach --persistent --area /dev/vg/copies "$volume")
detach=(seekless detach "$volume")

disks=("$(null_disk 32M)" "$(null_disk 32M)")
quietly_lvm vgcreate -s 1M vg "${disks[@]}"
quietly_lvm lvcreate -L 1M -n data vg "${disks[0]}"
quietly_lvm lvcreate -L 4M -n copies vg "${disks[0]}"

# A stale table would send the writes to the extents that pvmove has freed.
# The other calls change no table, so the quicker command does for them.
run_lvm_and_verify() {
	if [[ $killed_at == DM_* ]]; then
		quietly_lvm pvmove -i 0 "${disks[@]}"
		disks=("${disks[1]}" "${disks[0]}")
	else
		quietly_lvm lvchange --refresh vg
	fi
	tables_are_settled || fail "LVM left: $(dmsetup info -c)"
	[[ $(dmsetup table vg-data) == *" linear $(stat -c %Hr:%Lr "${disks[0]}") "* ]] ||
		fail "killed after $killed_at, the table is $(dmsetup table vg-data)"
	check $volume verify fill flush
}

is_clean() {
	tables_are_settled && nothing_hidden &&
		[[ $(ls /run/seekless) == lock && ! -L /run/lock/lvm/V_vg ]] &&
		[[ $(echo /run/lock/lvm/if-* "$SEEKLESS_CONFIG".*) == *'*'*'*' ]]
}

# Whether the killed command took effect or not, this one finishes with it off.
next_command() {
	"${detach[@]}" &>/tmp/output || (($? == 5)) || fail "$(</tmp/output)"
	rm -f /run/seekless/paused-*
	wait_until 10 is_clean
}

# interrupt <victim> <n> attach|detach: sets $killed_at, unless it ran to its end.
interrupt() {
	local -n command=$3
	local status=0

	[[ $3 == attach ]] || "${attach[@]}" >/dev/null
	killed_at=$(kill-at "$1" "$2" "${command[@]}" 2>/tmp/output) || status=$?
	((status == 0 || status == 3)) || fail "$(</tmp/output)"
}

survive() {
	interrupt "$@"
	if [[ $1 == all && -L /run/lock/lvm/V_vg ]]; then
		exits 3 "V_vg: open failed" lvm pvmove -i 0 "${disks[@]}"
		exits 0 "cleaning up" seekless attach --all
		blocked=$((blocked + 1))
	fi
	run_lvm_and_verify
	next_command
}

# Ctrl-C during a change waits for its end, so it needs no cleaning up.
complete_despite_ctrl_c() {
	interrupt ctrl-c "$2" "$1"
	if [[ -e /run/seekless/journal ]] || ! tables_are_settled; then
		fail "Ctrl-C after $2 of $1 left a change half made"
	fi
	check $volume verify
	next_command
}

every_call() {
	local n=0

	while
		"$@" $((++n))
		[[ $killed_at ]]
	do :; done
	echo "${*:2}: killed after each of $((n - 1)) calls"
}

survive_at() {
	survive "$1" "$3" "$2"
}

blocked=0
check $volume fill flush
if ((EFFORT > 1)); then
	for victim in all command; do
		every_call survive_at $victim attach
		every_call survive_at $victim detach
	done
else
	# attach loads the hidden origin, the area and its user before the volume.
	survive command DM_TABLE_LOAD:4 attach
	survive all DM_TABLE_LOAD:1 detach
fi
complete_despite_ctrl_c attach DM_TABLE_LOAD:4
expect "times that LVM was blocked" $blocked -gt 0
