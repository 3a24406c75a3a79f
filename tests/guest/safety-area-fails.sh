#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The area fails under load, or is missing at boot.  No request fails.

. tests/lab/safety.sh

origin=$(racy "$(null_disk 16M)")
area=$(racy "$(null_disk 128M)")
table=$(dmsetup table "$area")
check "$origin" fill
fast=$(attach_all "$origin" "$area" trust_copies)
train "$fast"

meanwhile check "$fast" mix=8
sleep 0.5
message "$fast" reorganize
break_device "$area"
read_hot "$fast"
settle
check "$fast" scribble=20 verify
detach "$fast"

refused attach_all "$origin" /dev/missing 2>/dev/null
fast=$(attach "$origin" step tip)
check "$fast" verify
detach "$fast"

# The area comes back, holding copies of what has been overwritten since.
reload "$area" "$table"
fast=$(attach_all "$origin" "$area" trust_copies)
read_hot "$fast"
exercise "$fast"
