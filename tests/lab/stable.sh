# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Packages of Debian's current stable release and its backports, whatever the
# host runs.  They come from the host's own mirror, and are unpacked into the
# current folder.  Nothing is installed, so this needs neither root nor a chroot.

# The exit status of a script that could not reach these packages.
UNAVAILABLE=77

STABLE_LIBRARIES=usr/lib/x86_64-linux-gnu

unavailable() {
	note "$@"
	exit $UNAVAILABLE
}

# stable_apt get|cache <argument>...: apt, with lists and state of its own.
stable_apt() {
	local state=$PWD/apt

	"apt-$1" -o Dir::Etc::SourceList="$state/sources.list" \
		-o Dir::Etc::SourceParts="$state/none" \
		-o Dir::Etc::Preferences="$state/none/preferences" \
		-o Dir::Etc::PreferencesParts="$state/none" \
		-o Dir::State="$state" -o Dir::State::status="$state/status" \
		-o Dir::Cache="$state" -o Dir::Cache::pkgcache=pkgcache.bin \
		-o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false \
		-o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

# Reads the lists of packages.
update_stable() {
	local keyring=/usr/share/keyrings/debian-archive-keyring.gpg mirror suite

	# shellcheck disable=SC2016 # apt fills these in
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' |
		sed -n 1p) || true
	[[ $mirror ]] || unavailable "apt has no Debian mirror"
	mkdir -p apt/{none,lists/partial,archives/partial}
	: >apt/status
	for suite in stable stable-backports; do
		echo "deb [arch=amd64 signed-by=$keyring] $mirror $suite main"
	done >apt/sources.list
	quietly stable_apt get update --error-on=any ||
		unavailable "apt cannot read Debian's stable release and its backports"
}

# download_stable <package>...: with all that they depend on.
download_stable() {
	quietly stable_apt get install -y --download-only --no-install-recommends \
		"$@" || unavailable "apt cannot fetch $*"
	mv apt/archives/*.deb .
}

# unpack_stable <final place of the current folder>
#
# The programs need a newer C library than the host may have, so each is told to
# use the loader and the libraries that were unpacked with it.
unpack_stable() {
	local libraries=$1/$STABLE_LIBRARIES program

	printf '%s\n' ./*.deb | xargs -d '\n' -P "$(nproc)" -I {} dpkg-deb -x {} .
	rm -r ./*.deb apt
	find usr -type f -executable ! -name '*.so*' | while read -r program; do
		patchelf --print-interpreter "$program" &>/dev/null || continue
		patchelf --set-interpreter "$libraries/ld-linux-x86-64.so.2" "$program"
		patchelf --force-rpath --set-rpath "$libraries" "$program"
	done
}
