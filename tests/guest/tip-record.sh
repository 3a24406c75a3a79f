#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A recorded run replays as hints, even after its files have changed.  Without
# Seekless, hints fill the page cache instead.

. tests/lab/guest.sh

disk=$(null_disk 256M)
fast=$(attach "$disk" tip cache_mb:16)
make_ext4 "$fast"
mount "$fast" /mnt
head -c 2M /dev/urandom >/mnt/big
for name in "odd name " gone shrunk; do
	head -c 16K /mnt/big >"/mnt/$name"
done
job='dd if=/mnt/big bs=8K skip=100 count=2 iflag=direct status=none
	cat "/mnt/odd name " /mnt/gone /mnt/shrunk 2>&-; exit 7'

drop_caches
seekless record -o /tmp/hints -- sh -c "$job" >/dev/null || exit_status=$?
expect "exit status" "${exit_status:-0}" = 7
expect "recording" "$(grep /mnt/ /tmp/hints)" = 'direct 819200 16384 /mnt/big
read 0 16384 /mnt/odd name\040
read 0 16384 /mnt/gone
read 0 16384 /mnt/shrunk'

exits 0 'reads through io_uring are not recorded' seekless record -o /tmp/ring -- \
	fio --name=ring --ioengine=io_uring --filename=/mnt/big --size=8k

rm /mnt/gone
truncate -s 4K /mnt/shrunk
drop_caches
refused seekless hint --from /tmp/hints -- sh -c "$job" >/dev/null
expect "blocks matched" "$(status "$fast" tip_matched)" = $((4 + 4 + 1))
umount /mnt
detach "$fast"

sectors_read() {
	awk '{ print $3 }' "$(queue_of "$disk")/../stat"
}

mount "$disk" /mnt
drop_caches
before=$(sectors_read)
echo /mnt/big | seekless hint -- true
expect "sectors advised" "$(sectors_read)" -ge $((before + 4096))
