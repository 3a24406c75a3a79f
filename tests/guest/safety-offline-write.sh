#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The origin is written while the target is detached.  No stale copy is served,
# neither while the copies are being checked nor afterwards.

. tests/lab/safety.sh

origin=$(racy "$(null_disk 16M)")
area=$(null_disk 128M)
check "$origin" fill
fast=$(attach_all "$origin" "$area")
train "$fast"
detach "$fast"

check "$origin" scribble=20
fast=$(attach_all "$origin" "$area")
read_hot "$fast"
wait_until 60 status_is "$fast" alis_state idle
reads_copies "$fast" read_hot "$fast"
check "$fast" verify
detach "$fast"

# Even the promise of trust_copies is not believed of a wholly new origin.
check "$origin" fill
fast=$(attach_all "$origin" "$area" trust_copies)
read_hot "$fast"
check "$fast" verify
