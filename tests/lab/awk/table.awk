# SPDX-License-Identifier: GPL-2.0
#
# Prints the groups of figures.awk, each figure with its ratio to the first.

END {
	print ENVIRON["TITLE"]
	for (group = 1; group <= groups; group++) {
		if (starts_case(group))
			print "\n" case_of[group]
		print "  " what[group] " (" unit[group] ")"
		for (row = 1; row <= rows[group]; row++) {
			printf "    %-44s %10s", setup[group, row], value[group, row]
			if (row > 1 && value[group, 1] != 0)
				printf " %7.2fx", value[group, row] / value[group, 1]
			print ""
		}
	}
}
