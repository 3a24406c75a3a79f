# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# Where the results of the real programs are, and how the host makes tables of
# them.  The functions read the files that the array $run_files lists.

# shellcheck source=tests/lab/host.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../lab/host.sh"

: "${KERNEL:=6.12}" "${DRIVE:=current}"
REAL=$TOP/tests/bench/real
results=$BUILD/bench/real-$KERNEL-$DRIVE
run_files=()
export LC_ALL=C TITLE="Linux $KERNEL, emulated $DRIVE drive"

# summarize <awk program> [<option of awk>]...
summarize() {
	awk "${@:2}" -f "$REAL/runs.awk" -f "$REAL/$1" "$REAL/cases" "${run_files[@]}"
}

# table <name in tables.awk> [md]
table() {
	summarize tables.awk -v table="$1" |
		awk -v markup="${2:-rst}" -f "$REAL/layout.awk"
}

check_outputs() {
	local wrong

	wrong=$(summarize tables.awk -v table=wrong-outputs)
	[[ -z $wrong ]] ||
		die "the output through Seekless differs from the bare disk's:"$'\n'"$wrong"
}
