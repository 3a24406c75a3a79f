#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A captured trace holds what was issued, and a replay issues it again, but
# writes only when told to and never to a device that is in use.

. tests/lab/guest.sh

# figure <key>: its first value in /tmp/out.json.
figure() {
	awk -v key="\"$1\":" '$1 == key { print $2 + 0; exit }' /tmp/out.json
}

load() {
	echo "dd if=$1 of=/dev/null bs=64K count=20 skip=3 iflag=direct status=none &&
		dd if=/dev/urandom of=$1 bs=4K count=5 seek=9 oflag=direct status=none"
}

plain=$(null_disk 4M max_sectors=64)
striped=$(stripe 16K "$(null_disk 4M)" "$(null_disk 4M)")

# One splits commands, and the other bios.
for disk in "$plain" "$striped"; do
	seekless trace "$disk" -o /tmp/load.trace -- sh -c "$(load "$disk")"
	seekless analyze --json /tmp/load.trace >/tmp/out.json
	expect requests "$(figure requests)" -eq 25
	expect responses "$(figure with_response_time)" -eq 25
	expect start "$(figure first_byte)" -eq $((9 * 4096))
	expect end "$(figure end_byte)" -eq $((23 * 65536))
done

before=$(md5sum <"$plain")
seekless replay --json /tmp/load.trace "$plain" >/tmp/out.json
expect "skipped writes" "$(figure skipped)" -eq 5
seekless replay --writes-as-reads --timing closed /tmp/load.trace "$plain"

holder=$(slice "$plain" 0 1M)
refused seekless replay --destroy /tmp/load.trace "$plain"
refused seekless replay /tmp/load.trace "$holder"
seekless replay --wrap /tmp/load.trace "$holder"
detach "$holder"
expect data "$(md5sum <"$plain")" = "$before"

seekless trace "$plain" -o - -- seekless replay --destroy /tmp/load.trace "$plain" |
	seekless analyze --json - >/tmp/out.json
expect "replayed requests" "$(figure requests)" -eq 25
expect data "$(md5sum <"$plain")" != "$before"
