#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# rsync copies an aged tree to RAM.

. tests/bench/real/guest.sh

prepare_run() {
	rm -rf /tmp/copy
}

job() {
	read_files rsync -a data /tmp/copy
}

output() {
	tar --sort=name -C /tmp/copy -cf - data
}

need rsync
compare preread
