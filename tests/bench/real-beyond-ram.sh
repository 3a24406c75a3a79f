#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# tar reads a hashed store that is three times the size of RAM, so it cannot
# be read into the page cache beforehand.

. tests/bench/real/guest.sh

# Only the listing is compared, since a pipe would double the cost of a run.
job() {
	local order=none

	! using sort-inode || order=inode
	tar --sort=$order -b 128 -cvvf /dev/zero data
}

compare sort-inode+readahead
