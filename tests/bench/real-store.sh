#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# tar reads a hashed store that is 1.5 times the size of the target's cache.

. tests/bench/real/guest.sh

job() {
	archive
}

compare preread
