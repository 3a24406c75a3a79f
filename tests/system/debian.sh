# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A whole Debian 12 system, as a folder to chroot into and as a guest.

# shellcheck source=tests/lab/host.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lab/host.sh"
# shellcheck source=tests/lab/machine.sh
. "$LAB/machine.sh"

SYSTEM=$TOP/tests/system
DEBS=$BUILD/deb
PRISTINE=$CACHE/debian-$(list "$SYSTEM/packages" | sha1sum | cut -c -8)

((EUID == 0)) || die "needs root, for chroot"
work=$(mktemp -d "$BUILD/system.XXXX")
trap 'rm -rf "$work"' EXIT
root=$work/root
kernel=$("$LAB/kernel" "${KERNEL:-6.1}") clock=real device=

# inside <command>...: runs it in $root, which sees none of the host's disks.
inside() {
	unshare --mount --pid --fork --mount-proc="$root/proc" chroot "$root" \
		env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"
}

bootstrap() {
	local packages

	note "building a Debian system, once; this takes several minutes"
	packages=$(list "$SYSTEM/packages" && kernel_packages 6.1 &&
		kernel_packages 6.12)
	quietly mmdebstrap --variant=apt --include="${packages//$'\n'/,}" bookworm root
}

# Makes $root a system that has never seen Seekless.
fresh_root() {
	cached "$PRISTINE" bootstrap
	cp -a "$PRISTINE/root" "$root"
}

# install_packages <file>...
install_packages() {
	mkdir -p "$root/job"
	cp "$@" "$root/job"
	quietly inside sh -c 'apt-get install -y /job/*.deb && rm /job/*.deb'
}

build_modules() {
	note "DKMS is building the modules for both kernels"
	fresh_root
	install_packages "$DEBS"/seekless-dkms_*.deb
	mv "$root" .
}

# Makes $root a system with all the packages.  DKMS runs once for each source.
installed_root() {
	local folder

	folder=$BUILD/installed/$(cat "$DEBS"/seekless-dkms_*.deb | sha1sum | cut -c -8)
	[[ -d $folder ]] || rm -rf "$BUILD/installed"
	cached "$folder" build_modules
	cp -a "$folder/root" "$root"
	install_packages "$DEBS"/{seekless_,libtip}*.deb
}

# Leaves one kernel: an emulated CPU is slow to build for both.
keep_one_kernel() {
	release=$(basename "$root"/lib/modules/6.1.*)
	rm -rf "$root"/{lib/modules/,boot/*-,usr/src/linux-*-}6.12* \
		"$root"/var/lib/dkms/*/{kernel-,*/}6.12*
}

# Makes $root a system with the lab's $kernel, and with "make install" of the
# work tree.  That needs neither packages nor DKMS, so it takes seconds.
built_root() {
	local make

	cached "$PRISTINE" bootstrap
	mkdir "$root"
	tar -C "$PRISTINE/root" -c --exclude={./boot,./usr/{src,lib/modules}}'/*' \
		--exclude=./usr/{include,lib/gcc,share/{doc,locale,man}} . |
		tar -C "$root" -x

	release=$(kernel_release "$kernel")
	mkdir "$root/lib/modules/$release"
	stock_modules "$kernel" autofs4 nfit nd_pmem |
		xargs cp -t "$root/lib/modules/$release"
	cp "$kernel/lib/modules/$release"/modules.{order,builtin,builtin.modinfo} \
		"$root/lib/modules/$release"
	cp "$kernel/headers/.config" "$root/boot/config-$release"
	ln -s "$kernel/image" "$root/boot/vmlinuz-$release"
	: >"$root/boot/initrd.img-$release"

	make=(make -s -C "$TOP" -j "$(nproc)" KDIR="$kernel/headers")
	MAKEFLAGS='' quietly flock "$BUILD/.lock" "${make[@]}" payload install \
		DESTDIR="$root" PREFIX=/usr
	cp "$BUILD/emu/$release/dm-emu.ko" ${MODULES:+"$MODULES"/*.ko} \
		"$root/lib/modules/$release/extra"
	cp "$BUILD/programs/blockcheck" "$root/usr/local/bin"
	inside depmod "$release"
}

# Sets up a small initramfs, and the service that runs the guest's script.
prepare_for_guest() {
	printf '%s\n' MODULES=list COMPRESSLEVEL=1 RESUME=none FSTYPE=ext4 \
		>"$root/etc/initramfs-tools/conf.d/guest"
	printf '%s\n' virtio_pci virtio_blk ext4 \
		>>"$root/etc/initramfs-tools/modules"
	echo 'LABEL=root / ext4 noatime 0 1' >"$root/etc/fstab"
	printf '%s\n' 9p 9pnet_virtio >"$root/etc/modules-load.d/guest.conf"
	mkdir -p "$root/job" "$work/job"
	cp "$SYSTEM/files/system-test.service" "$root/etc/systemd/system"
	quietly inside systemctl enable system-test.service
	quietly inside systemctl mask timers.target serial-getty@.service
	quietly inside systemd-machine-id-setup
}

# A script in the guest may leave a new initrd.img in /job for the next boot.
build_initramfs() {
	quietly inside update-initramfs -u -k "$release"
	cp "$root/boot/initrd.img-$release" "$work/job/initrd.img"
}

# make_image <file> <size> [<extended options>]
make_image() {
	quietly mkfs.ext4 -qF -L root -d "$root" \
		-E "assume_storage_prezeroed=1${3:+,$3}" "$1" "$2"
}

COMMAND_LINE=(console=ttyS0 panic=-1 mitigations=off nokaslr norandmaps
	cryptomgr.notests tsc=reliable no_timer_check
	systemd.default_timeout_start_sec=900)

console=$BUILD/console-${0##*/}.log
rm -f "$console"

# power_on <kernel arguments> <QEMU argument>...: returns when the guest is off.
power_on() {
	# The slot is kept from the first boot to the last.
	[[ -v machine ]] || take_slot
	choose_machine
	timeout --foreground "${TIMEOUT:-7200}" qemu-system-x86_64 \
		"${machine[@]}" -nodefaults -display none -no-reboot \
		-kernel "$root/boot/vmlinuz-$release" -initrd "$work/job/initrd.img" \
		-append "${COMMAND_LINE[*]} $tsc $1" \
		-chardev "file,id=log,append=on,path=${console//,/,,}" \
		-serial chardev:log -serial stdio \
		-virtfs "local,security_model=none,mount_tag=job,path=${work//,/,,}/job" \
		"${@:2}" </dev/null
}

# give_script <script in guest/>: for the next boot to run.
give_script() {
	cp "$SYSTEM/guest/$1.sh" "$work/job/script"
	cp "$SYSTEM/guest/helpers.sh" "$work/job"
	rm -f "$work/job/passed"
}

# boot <script in guest/> <kernel arguments> <QEMU argument>...
boot() {
	give_script "$1"
	power_on "${@:2}"
	[[ -e $work/job/passed ]] || die "$1 failed; see $console"
	echo "PASS $1"
}
