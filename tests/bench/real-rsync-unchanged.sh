#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# rsync finds that its copy of an aged tree is up to date.

. tests/bench/real/guest.sh

prepare_image() {
	rm -rf /tmp/copy
	mkdir /tmp/copy
	cp -a data /tmp/copy
}

job() {
	if using parallel; then
		in_parallel du -s {} >/dev/null
	fi
	rsync -a --itemize-changes --stats data /tmp/copy
}

# The bytes that rsync's processes exchange depend on when they flush.
output() {
	grep -v 'time:\|bytes/sec\|^Total bytes\|^File list\|speedup' /tmp/stdout
}

need rsync
compare parallel
