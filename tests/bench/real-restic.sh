#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# restic backs up an aged tree to a new repository in RAM.

. tests/bench/real/guest.sh

export RESTIC_REPOSITORY=/tmp/repository RESTIC_PASSWORD=bench

prepare_run() {
	rm -rf $RESTIC_REPOSITORY
	cp -r /tmp/empty-repository $RESTIC_REPOSITORY
}

job() {
	read_files restic -q --no-cache backup data
}

# A blob is named by the SHA-256 of its contents.
output() {
	restic -q --no-cache --no-lock list blobs | grep ^data | sort
}

need restic
restic -q -r /tmp/empty-repository init >/dev/null
compare preread
