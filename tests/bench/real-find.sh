#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A search by name reads the folders of an aged tree, and no file's inode.

. tests/bench/real/guest.sh

job() {
	if using parallel; then
		in_parallel find {} -name '*00.c'
	else
		find data -name '*00.c'
	fi
}

compare parallel
