#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Interleaved O_DIRECT readers, beside BFQ, and what each prefetching scheme makes
# of them.  READERS and SCHEMES choose among the counts and the schemes.

. tests/lab/readers.sh

disk=$(read_only_disk)

measure() {
	local count

	for count in ${READERS:-1 8 32}; do
		run_readers "$1" "$count"
		report_readers "$count direct readers" "$2"
	done
}
beside measure "$disk"

for scheme in ${SCHEMES-con bb sa}; do
	fast=$(accelerate "$disk" "step_scheme:$scheme")
	run_readers "$fast" 8
	report_readers "8 direct readers" "Seekless, scheme $scheme"
	detach "$fast"
done
