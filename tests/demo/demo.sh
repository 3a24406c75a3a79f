#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Three jobs of unmodified programs, each from cold caches: first on the bare
# emulated disk, then through Seekless.  Each job leaves its output in $output.

. tests/lab/guest.sh

declare -A seconds titles=(
	[readers]="dd iflag=direct, several at once"
	[search]="grep through a source tree"
	[query]="a repeated sqlite3 query"
)
JOBS=(readers search query)

readers() {
	local file pids=()

	for file in large/*; do
		dd if="$file" of="$output/${file##*/}" iflag=direct bs=64k status=none &
		pids+=($!)
	done
	for file in "${pids[@]}"; do
		wait "$file"
	done
}

search() {
	local grep=(grep -rn spin_lock source)

	if [[ $setup == bare ]]; then
		"${grep[@]}"
	else
		find source -type f | seekless hint -- "${grep[@]}"
	fi >"$output/matches"
}

query() {
	sqlite3 -readonly lines.db "SELECT file, number, text FROM lines
		WHERE word IN ('bool', 'size_t', 'typedef', 'union')" >"$output/rows"
}

# cold <job>: prints its seconds.
cold() {
	output=/tmp/$setup/$1
	mkdir -p "$output"
	drop_caches
	elapsed "$1"
}

measure() {
	printf '  %-36s' "${titles[$1]}"
	seconds[$setup $1]=$(cold "$1")
	printf '%7.2f s\n' "${seconds[$setup $1]}"
}

echo "Making ext4 on an emulated $DRIVE rpm disk, and filling it"
disk=$(emu_disk)
origin=$(slice "$disk" 0 64G)
area=$(slice "$disk" 64G 1G)
make_ext4 "$origin" -N 4194304
mount "$origin" /mnt
tar -xf "$FILES" -C /mnt
echo "  $(find /mnt -type f | wc -l) files, $(du -sm /mnt | cut -f 1) MiB"
umount /mnt

echo "On the bare disk"
setup=bare
mount -o ro "$origin" /mnt
cd /mnt
for job in "${JOBS[@]}"; do
	measure "$job"
done
cd /
umount /mnt

echo "Through Seekless"
setup=seekless
fast=$(attach "$origin" step tip "alis:$area" cache_mb:256)
mount -o ro "$fast" /mnt
cd /mnt
measure readers
measure search
echo "  (the query runs three times, and then the disk is reorganised)"
for _ in 1 2 3; do
	cold query >/dev/null
done
reorganize "$fast"
measure query

diff -r /tmp/bare /tmp/seekless
echo "The outputs are identical:" \
	"$(find /tmp/seekless -type f -size +0 | wc -l) files," \
	"$(du -sm /tmp/seekless | cut -f 1) MiB"

printf '\n%-36s %9s %9s %9s\n' "From cold caches" "bare" Seekless speed-up
for job in "${JOBS[@]}"; do
	before=${seconds[bare $job]} after=${seconds[seekless $job]}
	printf '%-36s %7.2f s %7.2f s %8.1fx\n' "${titles[$job]}" "$before" \
		"$after" "$(calc "$before / $after")"
done
printf '\nThe disk is emulated, and the times are those of a virtual clock.\n'
