#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Notes how long this boot took, and lets Seekless reorganise.

# shellcheck source=tests/system/guest/helpers.sh
. ./helpers.sh

drive=$(dmsetup status drive)
up_us=$(systemctl show -P ActiveEnterTimestampMonotonic multi-user.target)
seconds=$(awk "{ printf \"%.2f\", $up_us / 1e6 - \$1 }" /run/disk-ready)
printf '%s\t%s s\t%s\n' "$(<setup)" "$seconds" "${drive#* emu }" |
	tee -a boot-time.tsv

if has root ' seekless '; then
	dmsetup status root
	seekless reorganize root
fi
