#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The tools and the modules open the disks that each release left behind, and
# serve all their data.  Its models predict as they did.
# tests/compat/make-fixtures.sh made them.

. tests/lab/guest.sh

require_module loop
fast=/dev/mapper/fast

# Columns may be added to a table, after the released ones.
tables_are_kept() {
	local file

	for file in dump-*; do
		seekless dump --list "${file#dump-}" disk |
			cut -c -"$(head -n 1 "$file" | wc -L)" | cmp - "$file"
	done
}

# check_disk <archive>
check_disk() {
	local disk origin

	tables_are_kept
	exits 0 "is sound" seekless check --quick disk

	disk=$(losetup -f --show disk)
	if [[ -e origin ]]; then
		origin=$(losetup -f --show origin)
		seekless attach --name fast --trust-copies --area "$disk" "$origin"
	else
		seekless attach --name fast "$disk"
	fi >/dev/null
	[[ $1 == *-crashed.* ]] ||
		expect "trust in $1" "$(status $fast alis_trusted)" = 1
	cmp expected $fast
	seekless detach fast >/dev/null
	exits 0 "is sound" seekless check --quick "$disk"
	losetup -D
}

check_model() {
	local figures='"(predicted_mean|median_absolute)_ms"'

	grep -E "$figures" eval.json >predicted
	seekless model eval --json learned.model reads.csv | grep -E "$figures" |
		diff predicted -
}

mount -t tmpfs tmpfs /mnt
for archive in "$PWD"/tests/compat/*/*.tar.zst; do
	cd "$(mktemp -dp /mnt)" || exit
	tar -xf "$archive"
	if [[ -e disk ]]; then
		check_disk "$archive"
	else
		check_model
	fi
done
