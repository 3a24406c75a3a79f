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

output() {
	grep -v 'time:\|bytes/sec' /tmp/stdout
}

need rsync
compare parallel
