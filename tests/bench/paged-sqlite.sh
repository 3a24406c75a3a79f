#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Durable one-row transactions of sqlite3 on ext4, with and without eager writes.

. tests/lab/measure.sh
. tests/lab/paged.sh

COMMITS=150
[[ ${DRIVE:-current} != current ]] ||
	skip "a write cache hides the platter; run it with DRIVE=7200"
disk=$(wavering_disk)

# commit <setup> <device>
commit() {
	local mode seconds volume

	volume=$(slice "$2" 0 1G)
	make_ext4 "$volume"
	mount "$volume" /mnt
	for mode in delete wal; do
		sqlite3 /mnt/$mode.db "PRAGMA journal_mode=$mode;
			CREATE TABLE t(k INTEGER PRIMARY KEY, v)" >/dev/null
		seq $COMMITS | sed 's/.*/INSERT INTO t VALUES(&, randomblob(200));/' \
			>/tmp/commits.sql
		sync
		sleep 5
		seconds=$(elapsed sqlite3 /mnt/$mode.db "PRAGMA synchronous=FULL" \
			".read /tmp/commits.sql")
		expect rows "$(sqlite3 /mnt/$mode.db "SELECT count(*) FROM t")" = $COMMITS
		report "journal_mode=$mode" "$1" "$(calc "$COMMITS / $seconds")" commits/s
	done
	umount /mnt
	detach "$volume"
}

commit bare "$disk"
seekless format --force "$disk" >/dev/null
fast=$(attach_paged "$disk" alis_eager_mb=32)
commit "Seekless, eager writes" "$fast"
dmsetup status "${fast##*/}"
