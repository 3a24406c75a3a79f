# SPDX-License-Identifier: GPL-2.0
#
# Lays out lines of cells, of which the first is the heading, as a table in the
# "markup" md or rst.  The latter reads as plain text too.  Needs LC_ALL=C.

BEGIN {
	FS = "\t"
}

# The bytes that continue a UTF-8 character take no room.
function width_of(text) {
	gsub(/[\200-\277]/, "", text)
	return length(text)
}

{
	for (i = 1; i <= NF; i++) {
		cell[NR, i] = $i
		if (width_of($i) > width[i])
			width[i] = width_of($i)
	}
	if (NR == 1)
		columns = NF
}

function repeat(text, times,    result) {
	while (times-- > 0)
		result = result text
	return result
}

function print_row(row,    i, text) {
	for (i = 1; i <= columns; i++)
		if (markup == "md")
			text = text "| " cell[row, i] " "
		else
			text = text cell[row, i] \
			       repeat(" ", width[i] + 2 - width_of(cell[row, i]))
	if (markup == "md")
		text = text "|"
	sub(/ +$/, "", text)
	print text
}

END {
	for (i = 1; i <= columns; i++)
		rule = rule (i > 1 ? "  " : "") repeat("=", width[i])
	if (markup == "rst")
		print rule
	print_row(1)
	print markup == "rst" ? rule : repeat("|---", columns) "|"
	for (row = 2; row <= NR; row++)
		print_row(row)
	if (NR == 1) {
		cell[2, 1] = "None"
		print_row(2)
	}
	if (markup == "rst")
		print rule
}
