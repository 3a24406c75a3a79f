#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# PostgreSQL scans a table of 256 MiB while four pgbench clients run their
# default transactions on other tables.

. tests/bench/real/guest.sh

access=rw
PATH=/host$POSTGRES_BIN:$PATH
export PGDATA=/mnt/data PGHOST=/tmp PGUSER=bench PGDATABASE=postgres

query() {
	psql -XAtq -v ON_ERROR_STOP=1 -c "$1"
}

prepare_run() {
	as_nobody postgres 2>/tmp/postgres.log &
	wait_until 60 grep -q 'ready to accept' /tmp/postgres.log
	server=$!
	clients=
}

start_neighbours() {
	pgbench -n -c 4 -T 3600 --random-seed="$seed" &>/tmp/pgbench.log &
	clients=$!
	sleep 2
	transactions=$(query 'SELECT count(*) FROM pgbench_history')
}

job() {
	query 'SELECT count(*), sum(n::bigint * ascii(body)) FROM documents'
}

finish_run() {
	record seconds "$1"
	if [[ $clients ]]; then
		transactions=$(query "SELECT count(*) - $transactions
			FROM pgbench_history")
		record "transactions/s" "$(calc "$transactions / $1")"
		kill "$clients"
	fi
	kill -INT "$(head -n 1 $PGDATA/postmaster.pid)"
	wait "$server" ${clients:+"$clients"} || :
}

need postgres psql pgbench
version=$(basename "${POSTGRES_BIN%/bin}")
copy_to_ram "/host/usr/share/postgresql/$version/timezonesets" \
	"/host${POSTGRES_BIN%/bin}/lib/plpgsql.so"
compare readahead bfq readahead+bfq
