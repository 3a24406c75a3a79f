# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for the tests that run LVM.  They call it as "lvm", so $PATH chooses
# the version.

# shellcheck source=tests/lab/safety.sh
. tests/lab/safety.sh

export SEEKLESS_CONFIG=/tmp/seekless.conf LVM_SYSTEM_DIR=/tmp/lvm
export LVM_SUPPRESS_FD_WARNINGS=1
trap 'rm -rf /run/seekless /run/lvm /run/lock/lvm /dev/vg' EXIT

# configure_lvm [<setting in the "devices" section>]...
configure_lvm() {
	mkdir -p $LVM_SYSTEM_DIR
	cat >$LVM_SYSTEM_DIR/lvm.conf <<-END
		devices { types = [ "nullb", 1 ] obtain_device_list_from_udev = 0 $* }
		activation {
			udev_sync = 0 udev_rules = 0 monitoring = 0
			reserved_memory = 0 reserved_stack = 0 use_mlockall = 0
		}
		global { use_lvmpolld = 0 notify_dbus = 0 }
		backup { backup = 0 archive = 0 }
	END
}
configure_lvm

# with_each_lvm <command>...: runs it with the host's LVM, then Debian stable's.
with_each_lvm() {
	"$@"
	[[ ${STABLE_LVM:-} ]] || skip "apt cannot fetch Debian stable's LVM"
	PATH=$STABLE_LVM:$PATH "$@"
}

# quietly_lvm <argument>...: shows its output only if it fails, or takes 60 s.
quietly_lvm() {
	local output

	output=$(timeout -s KILL 60 lvm "$@" 2>&1) || {
		dmsetup info -c >&2
		fail "lvm $*: $output"
	}
}

# Succeeds if no device is suspended, has an inactive table or lacks a live one.
tables_are_settled() {
	local attributes

	for attributes in $(dmsetup info -c --noheadings -o attr | grep -v '^No'); do
		[[ $attributes == L--? ]] || return
	done
}

nothing_hidden() {
	[[ $(dmsetup ls) != *-seekless-* ]]
}

no_devices() {
	[[ $(dmsetup ls) == "No devices found" ]]
}

has_target() {
	[[ $(dmsetup status --noflush "${1##*/}" 2>&1) == *" seekless "* ]]
}
