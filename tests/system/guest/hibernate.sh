#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Verifies what the last boot left.  Then, if that is the task, hibernates with
# the area in use, verifies again, and cuts the power.

# The share ends with QEMU, so nothing may be open on it while hibernating.
if [[ $PWD == /job ]]; then
	mkdir /run/job
	find . -type f ! -name initrd.img -exec cp -t /run/job {} +
	cd /run/job && exec bash ./script
fi

# shellcheck source=tests/system/guest/helpers.sh
. ./helpers.sh

FILES=(/data/{0..7})
[[ $(</proc/cmdline) =~ writes=([a-z]+) ]]
writes=${BASH_REMATCH[1]}

status() {
	[[ $(dmsetup status --noflush root) =~ \ $1=([^ ]*) ]]
	echo "${BASH_REMATCH[1]}"
}

# check <file> <action of blockcheck>...: the ledgers stay in RAM.
check() {
	blockcheck -k -s $RANDOM "$1" "ledger-${1##*/}" "${@:2}"
}

check_all() {
	local file

	for file in "${FILES[@]}"; do
		check "$file" "$@"
	done
}

# The small reads of "heat" go to the copies, and those of "verify" go home.
verify_all() {
	echo 3 >/proc/sys/vm/drop_caches
	dmsetup message root 0 drop_cache
	check_all heat=1 verify
	(cd / && md5sum --quiet -c /run/job/system.md5)
}

# train <rounds>: the hot blocks are read more often than they are written.
train() {
	for _ in $(seq "$1"); do
		dmsetup message root 0 drop_cache
		check_all heat=1
	done
}

reorganize() {
	dmsetup message root 0 reorganize
	eventually has root alis_state=idle
}

# One at a time, so that the disk is idle and each can be logged.
write_hot_blocks() {
	for _ in 1 2 3 4; do
		check_all scribble=1
	done
}

create_files() {
	local file

	mkdir /data
	for file in "${FILES[@]}"; do
		fallocate -l 2M "$file"
	done
	check_all fill flush
	sync
}

# hibernate <command that brings the target into the state to test>
#
# The command comes last, since the clock leaps while the share is in use.
hibernate() {
	local writer

	touch /job/hibernating
	umount /job
	rmmod 9pnet_virtio
	echo shutdown >/sys/power/disk
	sync
	"$@"
	step "hibernating with $(dmsetup status --noflush root |
		grep -oE 'alis_(state|progress|owners|eager_blocks)=\w+' | xargs)"
	# Writes are under way as the tasks are frozen.
	check "${FILES[0]}" scribble=40 &
	writer=$!
	echo disk >/sys/power/state
	wait $writer
	modprobe 9pnet_virtio
	mount -t 9p -o trans=virtio,msize=512000 job /job
	# The host has removed this if it has seen the guest go off.
	[[ ! -e /job/hibernating ]]
	step resumed
	verify_all
}

have_owners() {
	write_hot_blocks
	(($(status alis_owners)))
}

be_in_a_pass() {
	local copied

	# The pass must have something new to copy.
	find /usr/share/perl* /usr/lib/udev -type f -print0 | sed -zn 1,600p |
		xargs -0 cat >/dev/null
	train 1
	write_hot_blocks
	copied=$(status alis_copied_blocks)
	dmsetup message root 0 reorganize
	until (($(status alis_copied_blocks) > copied)); do
		lacks root alis_state=idle
		sleep 0.05
	done
	has root alis_state=copying
	[[ $writes != eager ]] || (($(status alis_eager_blocks)))
}

cut_power() {
	check_all flush
	cp ledger-* /job
	touch /job/passed
	umount /job
	echo b >/proc/sysrq-trigger
}

log_is_clean() {
	! dmesg | grep -E -A 30 'BUG|WARNING:|Call Trace|EXT4-fs error|Buffer I/O error|Freezing.*failed'
}

# This boot should have ended in a resume instead.
[[ $(</proc/cmdline) != *pause* ]]
has root ' seekless mode=active'
if [[ -e /data ]]; then
	step "verifying what the last boot left"
	verify_all
fi
[[ $(<task) == hibernate ]] || exit 0

[[ -e /data ]] || create_files
write_hot_blocks
train 3
reorganize

# A pass begins by bringing the owned blocks home, so they need their own round.
[[ $writes != runheat ]] || hibernate have_owners

hibernate be_in_a_pass

step "finishing the pass"
eventually has root alis_state=idle
verify_all
reorganize
write_hot_blocks
verify_all
has root mode=active
(($(status alis_redirected)))
log_is_clean
cut_power
