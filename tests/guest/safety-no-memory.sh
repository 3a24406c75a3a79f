#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The modules' allocations fail at random.  A table is then refused cleanly or
# loaded whole, and no request fails or returns a wrong byte.

. tests/lab/safety.sh

INJECTORS=(/sys/kernel/debug/{failslab,fail_page_alloc})
[[ -d ${INJECTORS[0]} ]] || skip "this kernel cannot inject faults"

set_injectors() {
	local injector

	for injector in "${INJECTORS[@]}"; do
		[[ ! -e $injector/$1 ]] || echo "$2" >"$injector/$1"
	done
}

# fail_in <module> <percent>: allocations that it makes itself.
fail_in() {
	local start bytes

	start=$(</sys/module/"$1"/sections/.text)
	bytes=$(</sys/module/"$1"/coresize)
	set_injectors require-start "$start"
	set_injectors require-end "$(printf %#x $((start + bytes)))"
	set_injectors probability "$2"
}

failures() {
	echo $((1000000 - $(<"${INJECTORS[0]}/times")))
}

# fails_some <command>...: it succeeds, although allocations fail.
fails_some() {
	local before

	before=$(failures)
	"$@"
	expect "failures during $*" "$(failures)" -gt "$before"
}

try_tables() {
	local attempt

	for attempt in {1..6}; do
		attach_all "$origin" "$area" 2>/dev/null || continue
		detach fast0
	done >/dev/null
	expect "devices after $attempt tables" "$(devices_of seekless)" = ""
}

# vmalloc reports each of its failures.
allow_call_traces
trap 'set_injectors probability 0' EXIT
modprobe -a dm-step dm-near dm-tip dm-alis
set_injectors verbose 0
set_injectors times 1000000
set_injectors ignore-gfp-wait N
set_injectors min-order 0
set_injectors stacktrace-depth 8

origin=$(racy "$(null_disk 16M)") area=$(null_disk 32M)
check "$origin" fill
for module in dm_seekless dm_alis; do
	fail_in $module 20
	fails_some try_tables
done

set_injectors probability 0
fast=$(attach_all "$origin" "$area")
train "$fast"
for module in dm_seekless dm_tip; do
	fail_in $module 20
	fails_some check "$fast" mix=$((20 * EFFORT))
done
check "$fast" verify
