# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the scripts that run in the Debian guest.

set -Eeuo pipefail
export DEBIAN_FRONTEND=noninteractive

explain() {
	echo "line $1 failed: $2"
	lsblk -o NAME,FSTYPE,MOUNTPOINTS
	dmsetup table
	dmsetup status --target seekless
	journalctl -b -n 40 -t seekless -t systemd-udevd --no-pager
	dmesg | tail
}
trap 'explain $LINENO "$BASH_COMMAND"' ERR

step() {
	echo "[$SECONDS s] $*"
}

# has <device> <pattern>: its status holds the pattern.
has() {
	[[ $(dmsetup status "$1") =~ $2 ]]
}

lacks() {
	[[ ! $(dmsetup status "$1") =~ $2 ]]
}

eventually() {
	local deadline=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < deadline)) || return
		sleep 1
	done
}

# Waits until all that udev has set off is over.
settle() {
	udevadm settle
	while [[ $(systemctl list-jobs 'seekless-attach@*') == *seekless* ]]; do
		sleep 1
	done
}

verify() {
	fio --name=verify --filename="$1" --size=8M --rw=randwrite --direct=1 \
		--bsrange=4k-64k --ioengine=libaio --iodepth=8 --verify=crc32c \
		--verify_backlog=16 --verify_fatal=1 --verify_state_save=0 \
		--output=/dev/null --eta=never "${@:2}"
}

# under_load <file> <command>...: fio writes and verifies before, during and after.
under_load() {
	local fio

	rm -f "$1" /run/enough
	verify "$1" --time_based --runtime=1h --trigger-file=/run/enough &
	fio=$!
	eventually test -s "$1"
	sleep 3
	"${@:2}"
	sleep 3
	kill -0 $fio
	touch /run/enough
	wait $fio
}
