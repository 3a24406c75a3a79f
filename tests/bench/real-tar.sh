#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# tar reads an aged tree of small files.

. tests/bench/real/guest.sh

job() {
	archive
}

compare preread
