# SPDX-License-Identifier: GPL-2.0
#
# Prints the table that the variable "table" names, from the jobs of runs.awk,
# as lines of cells with tabs between them.

function number_format(x) {
	x = x < 0 ? -x : x
	return x >= 100 ? "%.0f" : x >= 10 ? "%.1f" : "%.2f"
}

# The mean over the seeds, and half of their range.
function cell(job, setup, name,    format) {
	if (!gather(job, setup, name))
		return "n/a"
	format = number_format(mean)
	return sprintf(format, mean) \
	       (count > 1 ? sprintf(" ±" format, (most - least) / 2) : "")
}

function gain_cell(job, other, name,    times) {
	times = gain(job, "seekless", other, name)
	return times ? sprintf(number_format(times) "x", times) : "n/a"
}

function rival_cell(job, name,    best) {
	best = best_rival(job)
	if (best == "")
		return "n/a"
	return cell(job, best, name) ", " (best == "bare" ? "no tuning" : best)
}

function print_comparison(job, i,    name) {
	name = figure[job, i]
	print row_label(job, i), cell(job, "bare", name), rival_cell(job, name),
	      cell(job, "seekless", name), cell(job, "limit", name),
	      gain_cell(job, "bare", name), gain_cell(job, best_rival(job), name)
}

function print_headline(job, i,    name) {
	name = figure[job, i]
	print row_label(job, i), cell(job, "bare", name), rival_cell(job, name),
	      cell(job, "seekless", name)
}

function print_gain(job, i,    name) {
	name = figure[job, i]
	print label[job] (figures[job] > 1 ? ": " figure_title(job, i) : ""),
	      cell(job, "bare", name), cell(job, "seekless", name),
	      gain_cell(job, "bare", name)
}

function loses(job, i,    times) {
	times = gain(job, "seekless", "bare", figure[job, i])
	return times && times < 0.97
}

function print_rivals(job,    r) {
	for (r = 1; r <= rivals[job]; r++)
		print label[job], rival[job, r],
		      cell(job, rival[job, r], figure[job, 1]) (figures[job] > 1 ? \
			"; " cell(job, rival[job, r], figure[job, 2]) : "")
}

function print_account(job) {
	print label[job], cell(job, "limit", "sweep"), cell(job, "limit", "cpu"),
	      cell(job, "seekless", "difference"), cell(job, "seekless", "saved"),
	      cell(job, "seekless", "wasted")
}

function print_wrong_outputs(job,    s, at) {
	for (s = 1; s <= seeds[job]; s++) {
		at = seed[job, s]
		if ((job, "bare", "output", at) in value &&
		    (job, "seekless", "output", at) in value &&
		    value[job, "bare", "output", at] != \
		    value[job, "seekless", "output", at])
			print label[job] ", seed " at
	}
}

function print_heading() {
	if (table ~ /^(all|standard|variants)$/)
		print "Seconds", "Bare", "Best rival", "Seekless", "Limit",
		      "Over bare", "Over rival"
	else if (table == "headline")
		print "Seconds, from cold caches", "Bare", "Best rival", "Seekless"
	else if (table == "demo" || table == "losses")
		print "Seconds", "Bare", "Seekless", "Gain"
	else if (table == "rivals")
		print "Seconds", "Rival", "Result"
	else if (table == "account")
		print "Seconds", "Sweep", "CPU", "Bare less Seekless",
		      "Status: saved", "Status: wasted"
}

function print_job(job,    i) {
	if (table == "rivals")
		print_rivals(job)
	else if (table == "account")
		print_account(job)
	else if (table == "wrong-outputs")
		print_wrong_outputs(job)
	for (i = 1; i <= figures[job]; i++) {
		if (table == "all" || table == (standard[job] ? "standard" : "variants"))
			print_comparison(job, i)
		else if (table == "headline" && standard[job])
			print_headline(job, i)
		else if (table == "demo" || (table == "losses" && loses(job, i)))
			print_gain(job, i)
	}
}

END {
	print_heading()
	for (job = 1; job <= jobs; job++)
		print_job(job)
}
