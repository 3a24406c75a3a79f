# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
#
# What every guest needs from the host.  choose_machine fills the array $machine
# and the kernel argument $tsc from $clock, $kernel and $device, which the caller
# sets.

# Holds one of as many slots as there are CPUs, until this process ends.  Only
# the head of the queue looks for a free one, so that nobody is overtaken.
take_slot() {
	local number

	exec 8>"$CACHE/queue.lock"
	flock 8
	for ((number = 0; ; number++)); do
		exec 9>"$CACHE/slot-$((number % $(nproc))).lock"
		flock -w 0.2 9 && break
	done
	exec 8>&-
}

# /dev/kvm may exist and yet run nothing, so see whether a kernel starts.
probe_kvm() {
	timeout 5 qemu-system-x86_64 -accel kvm -cpu host -m 512 -nodefaults \
		-display none -no-reboot -serial file:log -kernel "$kernel/image" \
		-append 'console=ttyS0 panic=-1' &>/dev/null || true
	if grep -qs 'Unable to mount root' log; then
		touch works
	fi
}

kvm_works() {
	local probe

	[[ -w /dev/kvm ]] && grep -qwE 'vmx|svm' /proc/cpuinfo || return
	probe=$CACHE/kvm/$(</proc/sys/kernel/random/boot_id)
	cached "$probe" probe_kvm
	[[ -e $probe/works ]]
}

# Without RDRAND, the first program that wants a random number waits seconds.
CPU=qemu64,+rdrand

# On a real clock the guest has the host's TSC.  If the host is busy, the guest
# can measure its rate several times too low, and every timeout comes early.
# On x86, BogoMIPS are twice that rate in MHz.
tell_tsc_rate() {
	awk '/^bogomips/ { printf "tsc_early_khz=%d", $3 * 500; exit }' /proc/cpuinfo
}

# shellcheck disable=SC2034 # for the caller
choose_machine() {
	tsc=$(tell_tsc_rate)
	if [[ $clock == virtual ]]; then
		tsc=
		machine=(-accel tcg -cpu "$CPU" -smp 1
			-icount "shift=0,sleep=off" -rtc clock=vm)
	elif kvm_works; then
		machine=(-accel kvm -cpu host -smp 2)
	else
		machine=(-accel "tcg,thread=multi" -cpu "$CPU" -smp 2)
	fi
	[[ -z $device ]] || machine+=(-drive
		"file=${device//,/,,},format=raw,if=virtio,readonly=on,cache=none")
}
