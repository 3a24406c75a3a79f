# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Runs a case of tests/bench/real/cases in the guest.  The case defines job(),
# may redefine the hooks below, and ends with "compare <rival>...".  Every run
# starts in /mnt, from cold caches, and adds its figures to $RESULTS/runs/.

# shellcheck source=tests/lab/measure.sh
. tests/lab/measure.sh

RAM_COPIES=/run/host-copies
TRACING=/sys/kernel/debug/tracing
export SEEKLESS_CONFIG=/tmp/seekless.conf

# A rival is one or more of these, joined by "+".
declare -A RIVAL_TITLES=(
	[bfq]="BFQ"
	[readahead]="4 MiB read-ahead"
	[huge-readahead]="64 MiB read-ahead"
	[parallel]="parallel walk"
	[sort-inode]="--sort=inode"
	[preread]="pre-read by inode"
	[parallel-preread]="parallel pre-read"
	[fadvise]="fadvise of a list"
)

# A case that writes sets this to rw.  Its runs share one copy of the image.
access=ro

# Hook: once for each image, on a disk that takes no time.
prepare_image() { :; }
# Hook: before each run, and before the caches are emptied.
prepare_run() { :; }
# Hook: starts the load beside the job.  The limit is measured without it.
start_neighbours() { :; }
# Hook: after the job.  The first figure that a run records chooses the rival.
finish_run() { record seconds "$1"; }
# Hook: prints what must be the same on the bare disk and through Seekless.
output() { cat /tmp/stdout; }

# record <figure> <value>: less is better, unless the figure ends in "/s".
record() {
	[[ $2 ]] || fail "no value for '$1'"
	printf '%s\t' "$TEST_NAME" "$file_system" "$MEMORY" "$seed" "$column" \
		"$title" "$1" >>"$run_file"
	echo "$2" >>"$run_file"
}

# using <rival>: whether this run is to use it.
using() {
	[[ +$rival+ == *+$1+* ]]
}

# copy_to_ram <file below /host>...
#
# The virtual clock jumps while the guest waits for a file of the host.  So the
# host is hidden during the runs, and only these copies are found in its place.
copy_to_ram() {
	if [[ ! -d $RAM_COPIES ]]; then
		mkdir $RAM_COPIES
		mount -t tmpfs copies $RAM_COPIES
	fi
	(cd /host && cp -rLn --parents -t $RAM_COPIES "${@#/host/}")
}

# need <program>...: copies them and their libraries.
need() {
	local name path libraries

	for name; do
		path=$(type -P "$name") || fail "$name is missing; run 'make deps'"
		[[ $path == /host/* ]] || continue
		mapfile -t libraries < <(/lib64/ld-linux-x86-64.so.2 --list "$path" |
			awk '$3 ~ "^/host/" { print $3 }')
		copy_to_ram "$path" "${libraries[@]}"
	done
}

hide_host() {
	mount --bind $RAM_COPIES /host
	trap show_host EXIT
}

show_host() {
	trap - EXIT
	umount -l /host
}

# in_parallel <command>...: runs it with each folder of data/ as {}, 32 at a time.
in_parallel() {
	printf '%s\n' data/* | xargs -P 32 -I {} "$@"
}

files_by_inode() {
	find data -type f -printf '%i %p\n' | sort -n | cut -d ' ' -f 2
}

# read_files <command>...: runs a program that reads all of data/.  The rivals
# that are told so fill the page cache for it, and that time counts.
read_files() {
	if using preread; then
		files_by_inode | xargs cat >/dev/null
	elif using parallel-preread; then
		files_by_inode | xargs -P 8 -n 100 cat >/dev/null
	elif using fadvise; then
		# On a bare disk, this calls posix_fadvise() ahead of the program.
		find data -type f | seekless hint -- "$@" 2>/dev/null
		return
	fi
	"$@"
}

archive() {
	local order=none

	! using sort-inode || order=inode
	read_files tar --sort=$order -b 128 -cf - data | digest
}

load_image() {
	remove_devices
	store=$(null_disk 931G)
	sparse-image load "$image/packed" "$store"
	disk=$(emulate "$store")
}

# make_volume <disk>: a linear device, as LVM would make.
make_volume() {
	volume=$(slice "$1" 0 256G)
	top=$volume
}

# The null cipher keeps dm-crypt's handling of bios, and needs no encrypted
# image.  A real one would cost far more here than on a CPU with AES-NI.
mount_volume() {
	if [[ $file_system == *-crypt ]]; then
		require_module dm-crypt ecb crypto_null
		top=$(dm_device crypt "0 $(sectors "$volume") crypt cipher_null-ecb \
			- 0 $volume 0 1 sector_size:4096")
	fi
	! using readahead || set_readahead "$top" 4096
	! using huge-readahead || set_readahead "$top" 65536
	mount -t "${file_system%-crypt}" -o "$access,noatime" "$top" /mnt
	cd /mnt || return
}

remove_volume() {
	cd /seekless || return
	umount /mnt
	[[ $top == "$volume" ]] || detach "$top"
	[[ $column != seekless ]] || seekless detach "$volume" >/dev/null
	detach "$volume"
}

time_job() {
	local start_us=${EPOCHREALTIME/./}

	job >/tmp/stdout
	seconds=$(calc "$((${EPOCHREALTIME/./} - start_us)) / 1e6")
}

# estimate <saved|wasted>: what the target's status says, in seconds.
estimate() {
	dmsetup status --noflush "${volume##*/}" | awk -v RS=' ' -F = \
		"/^[a-z]+_$1_ms=/ { ms += \$2 } END { print ms / 1000 }"
}

time_through_seekless() {
	local saved wasted

	saved=$(estimate saved) wasted=$(estimate wasted)
	time_job
	record saved "$(calc "$(estimate saved) - $saved")"
	record wasted "$(calc "$(estimate wasted) - $wasted")"
	record build "$REVISION"
	record status "$(dmsetup status --noflush "${volume##*/}")"
}

# shellcheck disable=SC2086 # ATTACH and SERVICE are lists of words.
measure() {
	local service=

	if using bfq; then
		set_scheduler "$disk" bfq
	fi
	make_volume "$disk"
	[[ $column != seekless ]] || seekless attach $ATTACH "$volume" >/dev/null
	mount_volume
	hide_host
	if [[ $column == seekless && $SERVICE ]]; then
		$SERVICE &
		service=$!
		sleep 1
	fi
	prepare_run
	drop_caches
	start_neighbours
	if [[ $column == seekless ]]; then
		time_through_seekless
	else
		time_job
	fi
	finish_run "$seconds"
	if [[ $service ]]; then
		kill "$service"
		wait "$service" || :
	fi
	[[ $column == rival ]] || record output "$(output | digest)"
	show_host
	remove_volume
	! using bfq || set_scheduler "$disk" mq-deadline
	printf '  %s, seed %s, %s: %.2f s\n' "$file_system" "$seed" "$title" "$seconds"
}

trace_volume() {
	echo 8192 >$TRACING/buffer_size_kb
	echo "dev == $(($(stat -L -c '%Hr << 20 | %Lr' "$volume")))" \
		>$TRACING/events/block/block_bio_queue/filter
	echo 0 >$TRACING/options/context-info
	: >$TRACING/trace
	echo 1 >$TRACING/events/block/block_bio_queue/enable
}

end_trace() {
	echo 0 >$TRACING/events/block/block_bio_queue/enable
	grep -qx 'overrun: 0' $TRACING/per_cpu/cpu0/stats || fail "the trace overflowed"
	cat $TRACING/trace >/tmp/trace
}

# The job on a disk that takes no time, and a sweep of the blocks that it used.
measure_limit() {
	local sweep

	make_volume "$store"
	mount_volume
	hide_host
	prepare_run
	drop_caches
	trace_volume
	time_job
	end_trace
	run_file=/dev/null finish_run "$seconds"
	show_host
	remove_volume
	drop_caches
	sweep=$(read-sweep "$disk" </tmp/trace)
	record cpu "$seconds"
	record sweep "$sweep"
	printf '  %s, seed %s, limit: CPU %.2f s, sweep %.2f s\n' "$file_system" \
		"$seed" "$seconds" "$sweep"
}

title_of_rival() {
	local word words=

	for word in ${rival//+/ }; do
		[[ ${RIVAL_TITLES[$word]:-} ]] ||
			fail "no rival is called '$word'; choose from: ${!RIVAL_TITLES[*]}"
		words+="${words:+, }${RIVAL_TITLES[$word]}"
	done
	echo "$words"
}

# measure_column <rival>...: its file appears only once it is complete.
measure_column() {
	local name=$TEST_NAME.$file_system.$MEMORY.$seed.$column rival='' title

	run_file=$RESULTS/runs/.$name
	: >"$run_file"
	case $column in
	bare) title=bare && measure ;;
	seekless) title="Seekless${ATTACH:+ $ATTACH}${SERVICE:+, $SERVICE}" && measure ;;
	limit) title=limit && measure_limit ;;
	rival)
		for rival; do
			title=$(title_of_rival)
			measure
		done
		;;
	esac
	mv "$run_file" "$RESULTS/runs/$name"
}

# compare <rival>...: measures all that the host's plan lists for this case.
compare() {
	local name file_system seed image columns column rival='' rivals

	read -ra rivals <<<"${RIVALS:-$*}"
	copy_to_ram /host/etc/{passwd,group}
	echo "$TEST_NAME"
	while read -r -u 3 name file_system seed image columns; do
		[[ $name == "$TEST_NAME" ]] || continue
		image=/host$image column=
		load_image
		make_volume "$store"
		mount_volume
		prepare_image
		remove_volume
		for column in $columns; do
			measure_column "${rivals[@]}"
		done
	done 3<<<"$PLAN"
	umount -l $RAM_COPIES
	rmdir $RAM_COPIES
}
