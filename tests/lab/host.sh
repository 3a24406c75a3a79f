# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the scripts that run outside the guest share.

set -euo pipefail

TOP=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
LAB=$TOP/tests/lab
BUILD=$(cd "$TOP" && realpath -m "${BUILD:-build}")
CACHE=${SEEKLESS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/seekless}
PATH=$PATH:/usr/sbin:/sbin
export LAB BUILD CACHE

note() {
	echo "${0##*/}: $*" >&2
}

die() {
	note "$@"
	exit 1
}

# Prints the comment at the top of the running script.
usage() {
	sed -n '4,/^$/s/^# \?//p' "$0"
}

# list <file>: its words, without comments.
list() {
	sed 's/#.*//' "$1" | xargs -n 1
}

# cached <folder> <command>...
#
# Unless the folder exists, runs the command in an empty one and moves that
# into place.  Others wait meanwhile, and nobody sees a partial result.
cached() {
	local folder=$1

	shift
	[[ -d $folder ]] && return
	mkdir -p "${folder%/*}"
	(
		flock 9
		[[ -d $folder ]] && exit
		rm -rf "$folder.partial"
		mkdir "$folder.partial"
		cd "$folder.partial"
		"$@" >&2
		mv "$folder.partial" "$folder"
	) 9>"$folder.lock"
}

# quietly <command>...: shows its output only if it fails.
quietly() {
	local output

	output=$("$@" 2>&1) && return
	echo "$output" >&2
	return 1
}
