#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The six applications of Patterson's thesis, alone and in pairs, with its
# 12 MiB of cache and 64 KiB stripe unit.  Each figure is a share of the time
# that O_DIRECT takes on the bare array.  DISKS and LOADS choose a part.

. tests/lab/measure.sh

: "${DISKS:=1 4 10}"
ALONE="agrep gnuld postgres:20 postgres:80 davidson xdataslice sphinx"
PAIRS="gnuld+agrep sphinx+davidson xdataslice+postgres:80"

# Hinted over unhinted time in the thesis, on 1, 4 and 10 disks.
declare -A THESIS=(
	[agrep]=".83 .28 .16" [gnuld]=".76 .34 .26" [postgres:20]=".77 .52 .51"
	[postgres:80]=".50 .31 .31" [davidson]=".63 .88 .83"
	[xdataslice]=".73 .30 .18" [sphinx]=".93 .79 .78"
	[gnuld+agrep]=".64 .39 .33" [sphinx+davidson]=".74 .76 .85"
	[xdataslice+postgres:80]=".52 .33 .27"
)
declare -A COLUMN=([1]=1 [4]=2 [10]=3)

# The page cache gets 12 MiB too, and each program 3 MiB for itself.
GROUP=/sys/fs/cgroup/tip
[[ -e /sys/fs/cgroup/cgroup.procs ]] || mount -t cgroup2 none /sys/fs/cgroup
echo +memory >/sys/fs/cgroup/cgroup.subtree_control
mkdir -p $GROUP

# together <device> <load> <mode>: each program has its own GiB.
together() {
	local program start=0 jobs=() job

	for program in ${2/+/ }; do
		(
			[[ $3 != advise* ]] || echo 0 >$GROUP/cgroup.procs
			exec tip-workload "$1" "$program" "$3" $start >/dev/null
		) &
		jobs+=($!)
		start=$((start + 1))
	done
	echo $((12 + 3 * start))M >$GROUP/memory.max
	for job in "${jobs[@]}"; do
		wait "$job"
	done
}

seconds() {
	drop_caches
	elapsed together "$@"
}

# ratio <setup> <value>: uses the caller's $what and $load.
ratio() {
	local kind=alone

	[[ $load != *+* ]] || kind=pairs
	report "$what" "$1" "$2" "of unhinted"
	printf '%s\t%s\t%s\n' "geometric mean, $kind, $count disks" "$1" "$2" \
		>>/tmp/ratios
}

# compare <load>: uses $array, $fast and $count.
compare() {
	local load=$1 what="$1, $count disks" bare best ahead

	bare=$(seconds "$array" "$load" direct)
	report "$what" O_DIRECT "$bare" s
	ratio thesis "$(cut -d ' ' -f "${COLUMN[$count]}" <<<"${THESIS[$load]}")"
	best=$(for ahead in 32 256; do
		seconds "$array" "$load" advise:$ahead
	done | sort -n | sed -n 1p)
	ratio "best fadvise" "$(calc "$best / $bare")"
	ratio "Seekless, hinted" "$(calc "$(seconds "$fast" "$load" tip) / $bare")"
}

for count in $DISKS; do
	[[ -z ${DEVICE:-} || $count == 1 ]] || continue
	disks=()
	for _ in $(seq "$count"); do
		disks+=("$(read_only_disk)")
	done
	array=${disks[0]}
	((count == 1)) || array=$(stripe 64K "${disks[@]}")
	fast=$(attach "$array" step tip cache_mb:12)
	for load in ${LOADS:-$ALONE $PAIRS}; do
		compare "$load"
	done
done

awk -F '\t' '{
	key = $1 FS $2
	if (!count[key]++)
		order[++keys] = key
	sum[key] += log($3)
}
END {
	for (i = 1; i <= keys; i++)
		print order[i] FS exp(sum[order[i]] / count[order[i]])
}' /tmp/ratios | while IFS=$'\t' read -r what setup value; do
	report "$what" "$setup" "$value" "of unhinted"
done
