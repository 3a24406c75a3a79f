# SPDX-License-Identifier: GPL-2.0
#
# Reads the list of cases, and then the lines that the runs recorded: case, file
# system, RAM, seed, column, setup, figure, value.  A job is a case on one file
# system with one size of RAM.  Fills, for the job numbers 1 to "jobs":
#
#   label[job], standard[job]     its title; whether it is run by default
#   figure[job, 1..figures[job]]  what it reports, besides our own bookkeeping
#   rival[job, 1..rivals[job]]    the setups that were tried in that column
#   value[job, setup, figure, seed]
#
# Outside the rival column, the setup is the column's name.

BEGIN {
	FS = OFS = "\t"
	BOOKKEEPING = "^(output|cpu|sweep|saved|wasted|build|status)$"
}

FNR == NR {
	if (/^real-/) {
		split($0, field, /\t+/)
		case_name[++cases] = field[1]
		own_file_systems[field[1]] = "," field[3] ","
		own_memory[field[1]] = field[4]
		case_title[field[1]] = field[5]
		case_timed[field[1]] = field[6]
	}
	next
}

$1 in case_title {
	line[$1, ++lines[$1]] = $0
}

function add_job(key,    system_name) {
	job_of[key] = ++jobs
	system_name = $2
	sub(/xfs/, "XFS", system_name)
	sub(/-crypt/, " on dm-crypt", system_name)
	label[jobs] = case_title[$1] " (" system_name \
		      ($3 == 4096 ? "" : ", " $3 " MiB of RAM") ")"
	timed[jobs] = case_timed[$1]
	standard[jobs] = index(own_file_systems[$1], "," $2 ",") &&
			 $3 == own_memory[$1]
}

function is_new(key) {
	return !seen[key]++
}

function add_line(    key, job, setup) {
	key = $1 FS $2 FS $3
	if (!(key in job_of))
		add_job(key)
	job = job_of[key]
	setup = $5 == "rival" ? $6 : $5
	if (is_new(job FS "seed" FS $4))
		seed[job, ++seeds[job]] = $4
	if ($5 == "rival" && is_new(job FS "rival" FS setup))
		rival[job, ++rivals[job]] = setup
	if ($7 !~ BOOKKEEPING && is_new(job FS "figure" FS $7))
		figure[job, ++figures[job]] = $7
	value[job, setup, $7, $4] = $8
}

# derive(job, seed): the figures that follow from others.
function derive(job, at,    cpu, sweep) {
	if ((job, "limit", "sweep", at) in value) {
		cpu = value[job, "limit", "cpu", at] + 0
		sweep = value[job, "limit", "sweep", at] + 0
		value[job, "limit", "seconds", at] = cpu > sweep ? cpu : sweep
	}
	if ((job, "seekless", "seconds", at) in value &&
	    (job, "bare", "seconds", at) in value)
		value[job, "seekless", "difference", at] = \
			value[job, "bare", "seconds", at] - \
			value[job, "seekless", "seconds", at]
}

# Sets count, mean, least and most over the seeds, and returns count.
function gather(job, setup, name,    i, x, sum) {
	count = 0
	for (i = 1; i <= seeds[job]; i++) {
		if (!((job, setup, name, seed[job, i]) in value))
			continue
		x = value[job, setup, name, seed[job, i]] + 0
		if (!count || x < least)
			least = x
		if (!count++ || x > most)
			most = x
		sum += x
	}
	mean = count ? sum / count : 0
	return count
}

# How many times better a setup is than another, over the seeds that both ran
# with; 0 if there are none.
function gain(job, setup, other, name,    i, at, ours, theirs) {
	for (i = 1; i <= seeds[job]; i++) {
		at = seed[job, i]
		if (!((job, setup, name, at) in value) ||
		    !((job, other, name, at) in value))
			continue
		ours += value[job, setup, name, at]
		theirs += value[job, other, name, at]
	}
	if (!ours || !theirs)
		return 0
	return name ~ /\/s$/ ? ours / theirs : theirs / ours
}

# The winner in the job's first figure.  Leaving the disk alone competes too.
function best_rival(job,    i, best) {
	if (!rivals[job])
		return ""
	best = gather(job, "bare", figure[job, 1]) ? "bare" : rival[job, 1]
	for (i = 1; i <= rivals[job]; i++)
		if (gain(job, rival[job, i], best, figure[job, 1]) > 1)
			best = rival[job, i]
	return best
}

function figure_title(job, i) {
	return figure[job, i] == "seconds" ? timed[job] : figure[job, i]
}

function row_label(job, i) {
	if (i > 1)
		return "The same run: " figure_title(job, i)
	return label[job] (figures[job] > 1 ? ": " figure_title(job, i) : "")
}

END {
	for (c = 1; c <= cases; c++)
		for (l = 1; l <= lines[case_name[c]]; l++) {
			$0 = line[case_name[c], l]
			add_line()
		}
	for (job = 1; job <= jobs; job++)
		for (s = 1; s <= seeds[job]; s++)
			derive(job, seed[job, s])
}
