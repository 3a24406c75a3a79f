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

apt_knows() {
	apt-cache show "$1" 2>/dev/null | grep ^Filename >/dev/null
}

# kernel_packages <series>: the headers and the image of its newest release.
#
# Debian signs a kernel some days after it uploads it.  Meanwhile there is only
# an unsigned image, and the meta-packages may depend on headers that are gone.
kernel_packages() {
	local headers image

	for headers in $(apt-cache pkgnames "linux-headers-$1." |
		grep -E '[0-9]-amd64$' | sort -rV); do
		for image in "${headers/headers/image}"{,-unsigned}; do
			apt_knows "$image" || continue
			printf '%s\n' "$headers" "$image"
			return
		done
	done
	die "apt knows no Linux $1. On Debian 12, run 'make deps';" \
		"elsewhere, use the running kernel with KERNELS=host."
}

# kernel_release <kernel folder>
kernel_release() {
	sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		"$1/headers/include/generated/utsrelease.h"
}

# stock_modules <kernel folder> [<module>]...
#
# The files of these modules and those in tests/lab/modules, with all they need.
stock_modules() {
	{ list "$LAB/modules" && echo "${@:2}"; } |
		{ xargs modprobe -d "$1" -S "$(kernel_release "$1")" -qaD || true; } |
		awk '$1 == "insmod" { print $2 }' | sort -u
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
