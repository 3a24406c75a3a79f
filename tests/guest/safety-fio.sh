#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# fio verifies mixed reads, writes and trims of 512 B to 1 MiB under all three
# policies during reorganising: once as they are, and once never backing off.

. tests/lab/safety.sh

# fio 3 cannot mix all three in one job, so each has a part of the device.
verify_with_fio() {
	fio --filename="$1" --direct=1 --ioengine=libaio --iodepth=8 --thread \
		--bsrange=512-1M --blockalign=512 --size=24M --loops="$EFFORT" \
		--verify=crc32c --verify_fatal=1 --verify_state_save=0 \
		--serialize_overlap=1 --randseed="$RANDOM" --output=/tmp/fio.log \
		--name=large --offset=16M --rw=randrw --verify_backlog=16 \
		--name=small --offset=40M --rw=randrw --verify_backlog=64 \
		--bsrange=512-16k --io_size=4M \
		--name=stream --offset=64M --rw=write --bsrange=512-128k \
		--name=trim --offset=88M --rw=randtrimwrite --ioengine=psync \
		--iodepth=1 ||
		{ cat /tmp/fio.log && false; }
}

for backoff in 1 0; do
	LEDGER=/tmp/ledger-$backoff
	fast=$(attach "$(racy "$(null_disk 112M)")" step tip near \
		"alis:$(null_disk 128M)" cache_mb:32 backoff:$backoff)
	check "$fast" -n 32768 fill
	meanwhile check "$fast" -n 32768 mix=4
	meanwhile message "$fast" reorganize
	verify_with_fio "$fast"
	settle
done
expect "reads from the cache" "$(status "$fast" read_hits)" -gt 0
expect "reads of written data from the cache" "$(status "$fast" written_hits)" -gt 0
