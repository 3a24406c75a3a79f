#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The longest stretch with interrupts off, under the largest jobs that the
# target has.  The devices below turn none off themselves: the origin is
# dm-zero and the area a RAM disk.  The scheme bb prefetches even there.

. tests/lab/measure.sh

[[ -z ${DEVICE:-} && $CLOCK == virtual ]] || skip "needs the virtual clock"
require_module dm-zero
modprobe brd rd_nr=1 rd_size=$((256 * 1024))
origin=$(dm_device origin "0 $(($(bytes 200G) / 512)) zero")
(($(<"$(queue_of "$origin")/discard_max_bytes"))) ||
	skip "this kernel's dm-zero takes no discards"
fast=$(attach "$origin" step tip alis:/dev/ram0 cache_mb:256 backoff:0 \
	step_max_contexts:8192 step_scheme:bb)

# watch <what> <setup> <command>...: the bound includes the timer's period.
watch() {
	modprobe lateness
	"${@:3}" >/dev/null
	report "$1" "$2" $(($(</sys/module/lateness/parameters/worst_ns) / 1000 + 21)) us
	rmmod lateness
}

# offsets <count> <awk expression of i>
offsets() {
	awk "BEGIN { srand(1); for (i = 0; i < $1; i++) printf \"%.0f\\n\", $2 }"
}

read_all() {
	read-offsets "$1" "$2" <"$3"
}

offsets 12000 'int(rand() * 3e6) * 65536' >/tmp/scattered
# The streams lie at uneven distances, or they would be one that strides.
offsets $((4096 * 8)) \
	'(i % 4096 * 768 + (i % 4096)^2 % 97) * 65536 + int(i / 4096) * 4096' >/tmp/streams

# The page allocator refills its per-CPU lists with interrupts off, in batches
# that grow for whoever takes many pages.  Show that, and then keep them small.
watch "Taking 256 MiB of pages" "dd into tmpfs" \
	dd if=/dev/zero of=/tmp/pages bs=1M count=256 status=none
rm /tmp/pages
echo 100000 >/proc/sys/vm/percpu_pagelist_high_fraction

watch "4096 streams" "bare device" read_all "$origin" 4096 /tmp/streams
watch "4096 streams" Seekless read_all "$fast" 4096 /tmp/streams
expect "windows" "$(status "$fast" step_windows)" -ge 4096
watch "Dropping them" Seekless message "$fast" drop_cache

# The reads miss, so the target searches its backlog for their reader.
flood() {
	mkfifo /tmp/wait /tmp/said
	tip-call flood "$fast" 1000000 </tmp/wait >/tmp/said &
	exec 3>/tmp/wait 4</tmp/said
	read -r -u 4 given _
	expect "hints taken" "$given" -ge 500000
	sleep 0.2
	head -n 2000 /tmp/scattered | read-offsets "$fast" 4096
	exec 3>&-
	wait $!
}
watch "A million hints" Seekless flood

for _ in 1 2 3; do
	message "$fast" drop_cache
	read_all "$fast" 32768 /tmp/scattered >/dev/null
done
reorganize "$fast"
read_all "$fast" 32768 /tmp/scattered >/dev/null
copies=$(status "$fast" alis_valid_blocks)
echo "  $copies of $(status "$fast" alis_area_blocks) slots hold copies," \
	"and $(status "$fast" cached_blocks) blocks are cached"
expect "a full area" $((copies * 10)) -ge $(($(status "$fast" alis_area_blocks) * 9))
discard() {
	blkdiscard -f "$fast" 2>/dev/null
	wait_until 10 status_is "$fast" alis_valid_blocks 0
}
watch "Discarding all, with a full area" Seekless discard
detach "$fast"
rmmod brd
