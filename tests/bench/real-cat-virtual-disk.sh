#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# cat reads a sparse file that was filled by random writes of 64 KiB.

. tests/bench/real/guest.sh

# shellcheck disable=SC2002 # cat is the program that is measured.
job() {
	cat virtual-disk | digest
}

compare readahead huge-readahead
