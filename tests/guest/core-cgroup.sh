#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What is fetched for a reader is charged to its cgroup on the disk below, so
# that io.max holds there.

. tests/lab/guest.sh

mkdir /tmp/cgroup
mount -t cgroup2 none /tmp/cgroup || skip "this kernel has no cgroups"
grep -qw io /tmp/cgroup/cgroup.controllers || skip "no io controller"
echo +io >/tmp/cgroup/cgroup.subtree_control
mkdir /tmp/cgroup/tenant
trap 'rmdir /tmp/cgroup/tenant' EXIT

disk=$(null_disk 1G memory_backed=0)
fast=$(attach "$(slice "$disk" 0 1G)" step backoff:0 step_scheme:bb)
(
	echo $BASHPID >/tmp/cgroup/tenant/cgroup.procs
	exec dd if="$fast" of=/dev/null bs=64k count=256 iflag=direct status=none
)
expect "hits" "$(status "$fast" read_hits)" -ge 128
charged=$(sed -n "s/^$(stat -L -c %Hr:%Lr "$disk") .*rbytes=\([0-9]*\).*/\1/p" \
	/tmp/cgroup/tenant/io.stat)
expect "bytes charged to the reader" "${charged:-0}" -ge $((16 << 20))
