# SPDX-License-Identifier: GPL-2.0
#
# Reduces fio's terse output, version 3, to one figure: see fio_figure.

function keep_worst(name, value) {
	if (value > result[name] + 0)
		result[name] = value
}

$3 ~ jobs {
	at = direction == "write" ? 47 : 6
	mb_per_s = $(at + 1) * 1024 / 1e6
	if (!count++ || mb_per_s < slowest)
		slowest = mb_per_s
	result["mb_per_s"] += mb_per_s
	result["iops"] += $(at + 2)
	keep_worst("seconds", $(at + 3) / 1000)
	split($(at + 24), percentile, "=")
	keep_worst("p99_ms", percentile[2] / 1000)
	keep_worst("max_ms", $(at + 33) / 1000)
	keep_worst("mean_ms", $(at + 34) / 1000)
}

END {
	if (result["mb_per_s"])
		result["fairness"] = slowest * count / result["mb_per_s"]
	if (!(figure in result)) {
		print "fio gave no " figure " for " jobs > "/dev/stderr"
		exit 1
	}
	printf "%.5g\n", result[figure]
}
