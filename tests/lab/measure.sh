# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for benchmark cases, on top of those for every script in the guest.

# shellcheck source=tests/lab/guest.sh
. tests/lab/guest.sh

# report <what> <setup> <value> <unit>
#
# One figure.  Those with the same <what> and <unit> are compared with the
# first of them, so report the bare disk first.
report() {
	[[ $3 =~ ^-?[0-9.]+(e[-+][0-9]+)?$ ]] || fail "$1, $2: '$3' is no number"
	printf '%s\t%s\t%s\t%s\t%s\n' "$TEST_NAME" "$@" >>"$RESULTS/$TEST_NAME.tsv"
	printf '  %s, %s: %s %s\n' "$@"
}

# The disk for a case that only reads: the user's, or an emulated one.  That
# one stores nothing, so that copying data costs no CPU time, as with DMA.
read_only_disk() {
	if [[ ${DEVICE:-} ]]; then
		echo "$DEVICE"
	else
		emulate "$(null_disk 931G memory_backed=0)" "$@"
	fi
}

# run_fio <fio argument>...: from cold caches; fio_figure has the results.
run_fio() {
	drop_caches
	fio --thread --output-format=terse --output=/tmp/fio.terse "$@"
}

# fio_figure <figure> [<pattern of job names> [write]]
#
# mb_per_s and iops are summed over the jobs; seconds, mean_ms, p99_ms and
# max_ms are those of the worst; fairness is the slowest's share of the mean.
fio_figure() {
	awk -F ';' -v figure="$1" -v jobs="${2:-.}" -v direction="${3:-read}" \
		-f /seekless/tests/lab/awk/fio-figure.awk /tmp/fio.terse
}
