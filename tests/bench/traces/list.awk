# SPDX-License-Identifier: GPL-2.0
#
# Joins the paths on standard input with the Markdown table in the file $LIST.
# Listed traces come first and in the table's order, since a publisher may be
# given as "the same".  $WANTED may name those to keep.

function die(text) {
	print "run: " text >"/dev/stderr"
	died = 1
	exit 1
}

function add_name(name) {
	if (!(name in disks)) {
		names[++count] = name
		disks[name] = 1
	}
}

function read_row(line,    cells, name) {
	sub(/^[ \t]*\|/, "", line)
	if (split(line, cells, "|") < 2 || !match(cells[1], /`[^`]+`/))
		return
	name = substr(cells[1], RSTART + 1, RLENGTH - 2)
	sub(/\..*/, "", name)
	add_name(name)
	if (match(cells[1], /--stripe[ =]+[0-9]+/)) {
		disks[name] = substr(cells[1], RSTART, RLENGTH)
		gsub(/[^0-9]/, "", disks[name])
	}
	gsub(/[\t\r]/, " ", cells[2])
	gsub(/^ +| +$/, "", cells[2])
	publisher[name] = cells[2]
}

BEGIN {
	while (ENVIRON["LIST"] != "" && (getline line <ENVIRON["LIST"]) > 0)
		read_row(line)
	nr_wanted = split(ENVIRON["WANTED"], wanted, " ")
}

{
	name = $0
	sub(/.*\//, "", name)
	sub(/\..*/, "", name)
	if (name in path)
		die(path[name] " and " $0 " have the same name")
	path[name] = $0
	add_name(name)
}

END {
	if (died)
		exit 1
	if (!NR)
		die("the folder has no traces")
	for (i = 1; i <= nr_wanted; i++) {
		if (!(wanted[i] in path))
			die("the folder has no trace called " wanted[i])
		is_wanted[wanted[i]] = 1
	}
	for (i = 1; i <= count; i++) {
		name = names[i]
		if (name in path && (!nr_wanted || name in is_wanted))
			printf "%s\t%d\t%s\t%s\n", name, disks[name],
				publisher[name] == "" ? "not named" : publisher[name], path[name]
	}
}
