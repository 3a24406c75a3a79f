#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Cold starts of the host's own gcc, Python, git and sqlite3, from an aged ext4.

. tests/lab/sequences.sh

: "${SCHEMES:=both runs heat}"
RANDOM=$SEED
ARCHIVE=/host$HOST_TOP/build/cold-starts/root.tar
JOBS=(compiler python git sqlite)
UPGRADES=16

inside() {
	PATH=/usr/bin /bin/busybox chroot /mnt "/usr/bin/$1" "${@:2}"
}

compiler() {
	inside gcc -O2 -c -o /tmp/hello.o /src/hello.c
}

python() {
	inside python3 -B -c 'import argparse, asyncio, decimal, email.mime.text
import http.server, json, logging.handlers, multiprocessing.pool, pydoc
import sqlite3, tarfile, unittest, urllib.request, xml.dom.minidom, zipfile'
}

git() {
	inside git -c safe.directory='*' -C /usr/include status --short
}

sqlite() {
	inside sqlite3 -readonly /src/orders.db \
		'SELECT sum(length(note)) FROM orders WHERE customer = 7' >/dev/null
}

# Each upgrade writes a random share of the files in a new folder, as package
# managers do, between fillers of which half are deleted again.
install_aged() {
	local round filler

	mkdir /tmp/root
	tar -C /tmp/root --no-same-owner -xf "$ARCHIVE"
	(cd /tmp/root && find . -type d) | (cd /mnt && xargs -d '\n' mkdir -p)
	(cd /tmp/root && find . -type f) | awk -v seed="$SEED" -v rounds=$UPGRADES \
		'BEGIN { srand(seed) } { print >"/tmp/upgrade" int(rand() * rounds) }'
	for ((round = 0; round < UPGRADES; round++)); do
		mkdir /mnt/upgrade$round
		for filler in /mnt/upgrade$round/filler{1..16}; do
			fallocate -l $((4 << RANDOM % 16))K "$filler"
		done
		rm /mnt/upgrade$round/filler*[13579]
		tar -C /tmp/root -cf - -T /tmp/upgrade$round | tar -C /mnt/upgrade$round -xf -
		(cd /mnt/upgrade$round && xargs -d '\n' cp -l --parents -t /mnt) </tmp/upgrade$round
		rm -rf /mnt/upgrade$round/{usr,lib*,src,dev}
		sync
	done
	rm -rf /tmp/root
}

# cold <device> <job>: prints its seconds, and the mean milliseconds of a read.
cold() {
	local seconds

	mount -o ro "$1" /mnt
	mount -t tmpfs tmp /mnt/tmp
	mount --bind /dev /mnt/dev
	drop_caches
	message "$1" @stats_clear 0
	seconds=$(elapsed "$2")
	message "$1" @stats_print 0 | awk -v s="$seconds" '{ print s, $5 / $2 / 1e6 }'
	umount /mnt/{tmp,dev} /mnt
}

# measure <setup> <device>
measure() {
	local job figures

	for job in "${JOBS[@]}"; do
		figures=$(cold "$2" "$job")
		report "$job" "$1" "${figures#* }" "ms a read"
		report "$job" "$1" "${figures% *}" s
	done
}

time_reads() {
	message "$1" @stats_create - /1 1 precise_timestamps >/dev/null
}

[[ -e $ARCHIVE ]] || skip "needs gcc, python3, git and sqlite3; run it with make bench"
store=$(null_disk 931G)
origin=$(slice "$store" 0 190G)
make_ext4 "$origin" -N 2097152
mount "$origin" /mnt
install_aged
git
umount /mnt
detach "$origin"

disk=$(emulate "$store")
origin=$(slice "$disk" 0 190G)
area=$(slice "$disk" 190G 1G)
time_reads "$origin"
measure "bare disk" "$origin"

fast=$(attach "$origin" step tip "alis:$area" cache_mb:256)
time_reads "$fast"
measure "Seekless, before learning" "$fast"
for job in "${JOBS[@]}" "${JOBS[@]}"; do
	cold "$fast" "$job" >/dev/null
done
for scheme in $SCHEMES; do
	lay_out "$fast" "$scheme"
	measure "Seekless, $scheme" "$fast"
done
