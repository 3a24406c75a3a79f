#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# cat reads a file whose pieces of 512 KiB arrived in random order.

. tests/bench/real/guest.sh

# shellcheck disable=SC2002 # cat is the program that is measured.
job() {
	cat download | digest
}

compare readahead huge-readahead
