#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Replays the excerpts that ./run has left in the results folder, on disks of the
# sizes that it predicted for.  They store nothing, as for the stream cases.

. tests/lab/measure.sh

# make_origin <disks> <bytes of each> <bytes of the origin>
make_origin() {
	local members=() volume mib=$((1 << 20))

	while ((${#members[@]} < $1)); do
		members+=("$(emulate "$(null_disk $(($2 + mib - 1)) memory_backed=0)" write_cache)")
	done
	volume=${members[0]}
	(($1 == 1)) || volume=$(stripe 512K "${members[@]}")
	slice "$volume" 0 "$3"
}

# mean_read_ns <device>
mean_read_ns() {
	# The drives' write caches must be empty too.
	sync "$1"
	drop_caches
	seekless replay --json --destroy /tmp/excerpt.csv "$1" >/tmp/replay.json \
		2>/tmp/replay.log || fail "$(tail -n 1 /tmp/replay.log)"
	awk '$1 == "\"read_response_ns\":" { found = 1 }
		found && $1 == "\"mean\":" { print $2 + 0; exit }' /tmp/replay.json
}

read -ra policy <<<"${POLICY:?}"
cp "$RESULTS/plan.tsv" /tmp
while IFS=$'\t' read -r drive name disks member_bytes origin_bytes; do
	cp "$RESULTS/$name.csv" /tmp/excerpt.csv
	origin=$(DRIVE=$drive make_origin "$disks" "$member_bytes" "$origin_bytes")
	bare_ns=$(mean_read_ns "$origin")
	fast=$(attach "$origin" "${policy[@]}")
	seekless_ns=$(mean_read_ns "$fast")
	printf '%s\t%s\treplayed\t%s\t%s\n' "$drive" "$name" "$bare_ns" "$seekless_ns" \
		>>"$RESULTS/figures.tsv"
	echo "  replayed $name on drive $drive"
	remove_devices
done </tmp/plan.tsv
