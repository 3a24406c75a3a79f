#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# LUKS above the target, which shifts, clones and splits the bios.

. tests/lab/safety.sh

require_module dm-crypt
fast=$(attach_all "$(racy "$(null_disk 10M)")" "$(null_disk 128M)")
head -c 32 /dev/urandom >/tmp/key
cryptsetup -q luksFormat --type luks1 --key-size 256 \
	--pbkdf-force-iterations 1000 "$fast" /tmp/key
cryptsetup open --key-file /tmp/key "$fast" secret

# A discarded sector decrypts to noise, so there are no discards here.
check /dev/mapper/secret fill
meanwhile message "$fast" reorganize
grows "$fast" read_hits check /dev/mapper/secret -k mix=$((20 * EFFORT))
settle
check /dev/mapper/secret verify
