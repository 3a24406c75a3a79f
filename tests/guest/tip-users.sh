#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# An unprivileged user can hint what they can read and nothing else, gets the
# same answer whatever lies elsewhere, and holds no more than their cap.

. tests/lab/guest.sh

fast=$(attach "$(emu_disk 1G)" tip cache_mb:8 tip_user_cache_pct:25)
make_ext4 "$fast"
mount "$fast" /mnt
head -c 12K /dev/urandom >/mnt/secret
chmod 600 /mnt/secret
head -c 8M /dev/zero >/mnt/public
head -c 12K /dev/zero >/mnt/holed
sync
fallocate -p -o 4K -l 4K /mnt/holed
drop_caches

sector_of() {
	filefrag -b512 -e "$1" | awk -F '[:.]+' '$1 == 0 { print $4 + 0 }'
}

# claim <what> <result> <file> <file sector> <sector> <sectors>
claim() {
	expect "$1" "$(as_nobody tip-call claim "$3" "$fast" "${@:4}")" = "1 $2"
}

public=$(sector_of /mnt/public)
secret=$(sector_of /mnt/secret)
claim "another's blocks" EPERM /mnt/public 0 "$secret" 8
claim "free blocks" EPERM /mnt/public 0 2000000 8
claim "past the end" EPERM /mnt/public 16376 $((public + 16376)) 16
claim "across a hole" EPERM /mnt/holed 0 "$(sector_of /mnt/holed)" 24
claim "a file elsewhere" EPERM - 0 "$secret" 8 </job/environment
claim "a write-only descriptor" EBADF - 0 "$secret" 8 0>>/mnt/secret
echo /mnt/secret | as_nobody seekless hint -- true 2>/dev/null
expect "blocks prefetched" "$(status "$fast" prefetched)" = 0
expect "hints taken" "$(status "$fast" tip_cancelled)" = 0

cat /mnt/secret >/dev/null
claim "another's cached blocks" EPERM /mnt/public 0 "$secret" 8
claim "own blocks" OK /mnt/public 8 $((public + 8)) 64
claim "a device opened for them" OK - 0 "$secret" 8 <"$fast"

# The cache has 2048 blocks.  Two streams of one user share a quarter.
for _ in 1 2; do
	echo /mnt/public | as_nobody seekless hint -- \
		sh -c 'until [ -e /tmp/go ]; do sleep 0.2; done' &
done
both_hold() {
	status_is "$fast" tip_streams 2 && (($(status "$fast" tip_held) >= 400))
}
wait_until 20 both_hold
sleep 0.5
expect "blocks held" "$(status "$fast" tip_held)" -le 512
: >/tmp/go
wait

drop_caches
before=$(status "$fast" tip_matched)
echo /mnt/public | as_nobody seekless hint -- cmp -n 8M /mnt/public /dev/zero
expect "blocks matched" "$(status "$fast" tip_matched)" = $((before + 2048))
