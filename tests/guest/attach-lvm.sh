#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# LVM and Seekless keep out of each other's way on one volume.

. tests/lab/lvm.sh

volume=/dev/mapper/vg-data

lvm vgcreate -qq vg "$(null_disk 256M)"
lvm lvcreate -qq -L 32M -n data vg
lvm lvcreate -qq -L 16M -n copies vg
seekless attach --persistent --area /dev/vg/copies /dev/vg/data
head -c 1M /dev/urandom | tee /tmp/data >$volume
[[ $(lvm lvs 2>&1) != *mismatch* ]] || fail "LVM sees a foreign device"

lvm lvextend -qq -L 64M vg/data
wait_until 10 nothing_hidden

# While an LVM command has the group, its volumes are left alone.
exec 7>/run/lock/lvm/V_vg
flock 7
seekless attach --all 7>&- &
wait_until 60 grep -q -- "-> FLOCK.* $! " /proc/locks
nothing_hidden
exec 7>&-
wait $!
expect sectors "$(sectors $volume)" = 131072
expect "the area after growing" "$(status $volume alis_state)" != off
cmp -n 1M /tmp/data $volume

lvm lvchange -an vg/data
nothing_hidden
