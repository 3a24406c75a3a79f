# SPDX-License-Identifier: GPL-2.0
#
# A trace of as many minutes as the variable "minutes" says.  Every one to five
# of them, the rate, bursts, sizes, range, mix and sequentiality change.

function pick(choices,    list) {
	return list[1 + int(rand() * split(choices, list))]
}

function exponential(mean) {
	return -mean * log(1 - rand())
}

function new_phase() {
	phase_end_ms = now_ms + 60000 * (1 + 4 * rand())
	per_s = 2 + 8 * rand()
	burst = pick("1 1 2 4 8 16")
	gap_ms = pick("0.1 1 4")
	sectors = pick("8 16 32 128 512")
	span = pick("2 20 100 400") * 2 ^ 21
	start = pick("0 100 300 500") * 2 ^ 21
	reads = pick("0.3 0.7 1 1")
	sequential = pick("0 0 0.5 0.9")
}

BEGIN {
	srand(seed)
	print "time_ms,op,sector,sectors"
	while (now_ms < minutes * 60000) {
		if (now_ms >= phase_end_ms)
			new_phase()
		if (rand() < sequential) {
			sector += sectors
		} else {
			sector = start + 8 * int(rand() * span / 8)
			op = rand() < reads ? "R" : "W"
		}
		if (op)
			printf "%.3f,%s,%.0f,%d\n", now_ms, op, sector, sectors
		now_ms += exponential(rand() * burst < 1 ? 1000 * burst / per_s : gap_ms)
	}
}
