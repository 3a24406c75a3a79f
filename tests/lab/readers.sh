# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for the benchmark cases of dm-step.

# shellcheck source=tests/lab/measure.sh
. tests/lab/measure.sh

: "${SEED:=1}" "${RUNTIME:=10}"

# accelerate <disk> [<argument>]...: attaches every policy that can be had.
accelerate() {
	local area=()

	# A real device is only read, and there is no area without writing.
	[[ ${DEVICE:-} ]] || area=("alis:$(emu_disk 1G)")
	attach "$1" step tip near "${area[@]}" cache_mb:256 "${@:2}"
}

# run_readers <device> <count> [<fio argument>]...
#
# Sequential readers of 64 KiB, spread evenly over about the device's first
# fifth.  $SEED changes the gap, and so the angles at which they lie.
run_readers() {
	local gap_mb=$(($(sectors "$1") / 2048 / 5 / $2))

	gap_mb=$((gap_mb - gap_mb * ((SEED - 1) * 37 % 200) / 1000))
	run_fio --filename="$1" --bs=64k --runtime="$RUNTIME" --fadvise_hint=0 \
		--direct=1 --name=reader --rw=read --numjobs="$2" \
		--offset_increment=${gap_mb}M --size=${gap_mb}M --randseed="$SEED" "${@:3}"
}

# report_readers <what> <setup>: throughput can be had by starving some.
report_readers() {
	report "$1" "$2" "$(fio_figure mb_per_s reader)" MB/s
	report "$1" "$2" "$(fio_figure fairness reader)" fairness
	report "$1" "$2" "$(fio_figure max_ms reader)" "worst ms"
}

# under_bfq <disk> <command>...
under_bfq() {
	set_scheduler "$1" bfq
	"${@:2}"
	set_scheduler "$1" mq-deadline
}

# beside <function> <disk> [<argument>]...
#
# Calls <function> <device> <setup>, for the bare disk under mq-deadline and
# under BFQ, and through Seekless.
beside() {
	local fast

	set_scheduler "$2" mq-deadline
	"$1" "$2" "bare disk"
	under_bfq "$2" "$1" "$2" BFQ
	fast=$(accelerate "${@:2}")
	"$1" "$fast" Seekless
	detach "$fast"
}
