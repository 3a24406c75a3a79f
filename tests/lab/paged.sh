# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For scripts that use replicas or eager writes.  They need the virtual clock.

# wavering_disk [<emu argument>]...: one with timing jitter and spindle drift.
wavering_disk() {
	DRIVE=7200 emu_disk 931G jitter_ns:50000 drift_ppm:200 "$@"
}

# attach_paged <formatted disk> [<tunable>=<value>]...: with a tiny RAM cache.
attach_paged() {
	local settings=("${@:2}")

	seekless attach --name paged --cache 2M "${settings[@]/#/--set=}" "$1" >&2
	echo /dev/mapper/paged
}
