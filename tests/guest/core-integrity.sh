#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Integrity metadata passes through the target, and the cache never answers a
# read that wants it.

. tests/lab/safety.sh

# dm-crypt keeps a random IV in each sector's metadata, so without that a read
# returns garbage.  A plain reader fills the cache with the same sectors.
require_module dm-integrity dm-crypt
tagged=$(dm_device tagged "0 8192 integrity $(null_disk 16M) 0 16 D 0")
fast=$(attach "$tagged" step backoff:0)
key=$(printf '%064d' 12345)
secret=$(dm_device secret \
	"0 8192 crypt capi:cbc(aes)-random $key 0 $fast 0 1 integrity:16:none")
head -c 512K /dev/urandom >/tmp/data
dd if=/tmp/data of="$secret" bs=64k oflag=direct status=none
grows "$fast" read_hits dd if="$fast" of=/dev/null bs=4k count=64 iflag=direct \
	status=none
dd if="$secret" bs=4k count=128 iflag=direct status=none | cmp - /tmp/data
