#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# RWF_NOWAIT works as it does through dm-linear.

. tests/lab/safety.sh

# read_nowait <device> [<fio option>]...
read_nowait() {
	fio --name=nowait --filename="$1" --rw=read --direct=1 --ioengine=libaio \
		--nowait=1 --thread --output=/tmp/fio "${@:2}"
}

origin=$(slice "$(null_disk 16M)" 0 16M)
fast=$(attach "$origin" step)
read_nowait "$fast" --size=1M
detach "$fast"

# A refusal is quick, but must not make the disk look too fast to help.
fast=$(attach "$origin" tip)
dmsetup suspend "$origin"
refused read_nowait "$fast" --size=4k 2>/dev/null
grep -q 'temporarily unavailable' /tmp/fio
# Reading the same block again would show that reads are worth caching.
read_nowait "$fast" --offset=4k --size=12M --continue_on_error=read \
	--ignore_error=EAGAIN 2>/dev/null
expect "refused reads" "$(status "$fast" reads)" -gt 2500
expect "the mode after refusals" "$(status "$fast" mode)" = active
dmsetup resume "$origin"
