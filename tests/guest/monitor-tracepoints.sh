#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# One reader of a stream sets off every tracepoint.

. tests/lab/guest.sh

tracing=/sys/kernel/debug/tracing
[[ -d $tracing/events ]] || skip "this kernel has no tracing"
trap 'echo 0 >$tracing/events/seekless/enable' EXIT

fast=$(attach "$(emu_disk 1G)" step cache_mb:4)
echo 1 >$tracing/events/seekless/enable
for skip in 0 1000 2000 3000; do
	dd if="$fast" of=/dev/null bs=64K count=48 skip=$skip iflag=direct \
		status=none
done
cat $tracing/trace >/tmp/trace

number=$(stat -L -c %Hr:%Lr "$fast")
for event in "request: $number read 0+128 " "request: $number read .* hit" \
	"issue: $number read origin " "evict: $number " "decision: $number step "; do
	grep -q "seekless_$event" /tmp/trace || fail "no seekless_$event"
done
