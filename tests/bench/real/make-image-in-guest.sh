#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Ages $IMAGE for a host that cannot mount it.

. tests/lab/guest.sh

read -r contents file_system seed <<<"$IMAGE"
require_module loop "$file_system"
cd "$RESULTS"
PATH=/host$POSTGRES_BIN:$PATH /seekless/tests/bench/real/make-image \
	"$contents" "$file_system" "$seed"
