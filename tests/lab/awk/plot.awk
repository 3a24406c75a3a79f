# SPDX-License-Identifier: GPL-2.0
#
# Draws the groups of figures.awk as bars in SVG, each group to its own scale.

function text(x, style, words) {
	gsub(/&/, "\\&amp;", words)
	gsub(/</, "\\&lt;", words)
	gsub(/>/, "\\&gt;", words)
	body = body sprintf("<text x='%d' y='%d' %s>%s</text>\n", x, y, style, words)
}

function bar(group, row,    width, colour) {
	width = value[group, row] > 0 ? 400 * value[group, row] / largest[group] : 0
	colour = tolower(setup[group, row]) ~ /seekless/ ? "#1769aa" : "#9e9e9e"
	text(340, "text-anchor='end'", setup[group, row])
	body = body sprintf("<rect x='350' y='%d' width='%.1f' height='14' " \
			    "fill='%s'/>\n", y - 11, width, colour)
	text(356 + width, "", value[group, row])
}

END {
	y = 28
	text(10, "font-size='18'", ENVIRON["TITLE"])
	for (group = 1; group <= groups; group++) {
		y += 30
		text(10, "font-weight='bold'",
		     case_of[group] ": " what[group] " (" unit[group] ")")
		for (row = 1; row <= rows[group]; row++) {
			y += 18
			bar(group, row)
		}
	}
	printf "<svg xmlns='http://www.w3.org/2000/svg' width='840' height='%d' " \
	       "font-family='sans-serif' font-size='12'>\n", y + 20
	print "<rect width='100%' height='100%' fill='white'/>\n" body "</svg>"
}
