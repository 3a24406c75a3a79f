# SPDX-License-Identifier: GPL-2.0
#
# Draws, in SVG, how many times better than the bare disk each job of runs.awk
# does in its first figure.  With "only_standard" set, variants are left out.

BEGIN {
	WIDTH = 900
	ONE_X = 450	# where a gain of 1 lies
	DOUBLING = 75	# the width of a factor of two
	ROW = 34
	TOP = 78
	RIVAL = "#9e9e9e"
	SEEKLESS = "#1769aa"
}

function x_of(times,    x) {
	x = ONE_X + DOUBLING * log(times) / log(2)
	return x < ONE_X - DOUBLING ? ONE_X - DOUBLING : x > WIDTH - 45 ? WIDTH - 45 : x
}

function text(x, y, style, words) {
	gsub(/&/, "\\&amp;", words)
	gsub(/</, "\\&lt;", words)
	printf "<text x='%d' y='%d' %s>%s</text>\n", x, y, style, words
}

function box(x, y, width, height, colour) {
	printf "<rect x='%.1f' y='%d' width='%.1f' height='%d' fill='%s'/>\n",
	       x, y, width, height, colour
}

# The number stands after the bar, or after the limit's mark if that is close.
function bar(y, times, colour, limit,    x) {
	if (!times)
		return
	x = x_of(times)
	box(x < ONE_X ? x : ONE_X, y, x < ONE_X ? ONE_X - x : x - ONE_X, 11, colour)
	x = x < ONE_X ? ONE_X : x
	if (limit && x_of(limit) > x && x_of(limit) < x + 32)
		x = x_of(limit)
	text(x + 4, y + 10, "font-size='11'", sprintf(times < 10 ? "%.2f" : "%.0f", times))
}

function draw_job(job, y,    name, limit) {
	name = figure[job, 1]
	text(ONE_X - DOUBLING - 8, y + (figures[job] > 1 ? 10 : 16),
	     "text-anchor='end'", label[job])
	if (figures[job] > 1)
		text(ONE_X - DOUBLING - 8, y + 23, "text-anchor='end' fill='#616161'",
		     figure_title(job, 1))
	bar(y, gain(job, best_rival(job), "bare", name), RIVAL)
	limit = gain(job, "limit", "bare", name)
	bar(y + 12, gain(job, "seekless", "bare", name), SEEKLESS, limit)
	if (limit)
		box(x_of(limit) - 1, y + 12, 2, 11, "black")
}

function draw_legend(x, width, colour, words) {
	box(x - width, 36, width, 11, colour)
	text(x + 5, 46, "", words)
}

END {
	for (job = 1; job <= jobs; job++)
		if (figures[job] && (standard[job] || !only_standard))
			shown[++rows] = job
	printf "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' " \
	       "font-family='sans-serif' font-size='12'>\n", WIDTH, TOP + rows * ROW + 6
	box(0, 0, WIDTH, TOP + rows * ROW + 6, "white")
	text(10, 22, "font-size='15'", "Times better than the bare disk: " ENVIRON["TITLE"])
	draw_legend(ONE_X + 14, 14, RIVAL, "Best rival")
	draw_legend(ONE_X + 124, 14, SEEKLESS, "Seekless")
	draw_legend(ONE_X + 220, 2, "black", "Limit")
	for (times = 0.5; times <= 32; times *= 2) {
		box(x_of(times), TOP - 6, 1, rows * ROW, times == 1 ? "#616161" : "#e0e0e0")
		text(x_of(times), TOP - 10, "text-anchor='middle'", times "x")
	}
	for (row = 1; row <= rows; row++)
		draw_job(shown[row], TOP + (row - 1) * ROW)
	print "</svg>"
}
