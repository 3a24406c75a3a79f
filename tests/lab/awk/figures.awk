# SPDX-License-Identifier: GPL-2.0
#
# Reads figures (case, what, setup, value, unit) into groups that compare.

BEGIN {
	FS = "\t"
}

{
	key = $1 FS $2 FS $5
	if (!(key in group_of)) {
		group_of[key] = ++groups
		case_of[groups] = $1
		what[groups] = $2
		unit[groups] = $5
	}
	group = group_of[key]
	row = ++rows[group]
	setup[group, row] = $3
	value[group, row] = $4
	if ($4 > largest[group] + 0)
		largest[group] = $4
}

function starts_case(group) {
	return case_of[group] != case_of[group - 1]
}
