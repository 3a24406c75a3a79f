#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# du looks up every inode of an aged tree.

. tests/bench/real/guest.sh

job() {
	if using parallel; then
		in_parallel du -s {}
	else
		du -s data/*
	fi
}

compare parallel
