# SPDX-License-Identifier: GPL-2.0
#
# Prints a table for each drive.  The first file lists the traces (name, disks,
# publisher), and the second their figures (drive, name, method, bare ns,
# Seekless ns).  A trace without reads has no gain and is left out of the mean.

BEGIN {
	FS = "\t"
}

NR == FNR {
	names[++nr_names] = $1
	disks[$1] = $2
	publisher[$1] = $3
	next
}

{
	if (!is_drive[$1]++)
		drives[++nr_drives] = $1
	if (!is_method[$3]++)
		methods[++nr_methods] = $3
	bare_ns[$1, $2, $3] = $4
	seekless_ns[$1, $2, $3] = $5
}

function print_figures(drive, name, method,    bare, seekless) {
	bare = bare_ns[drive, name, method]
	seekless = seekless_ns[drive, name, method]
	if (bare <= 0 || seekless <= 0) {
		printf " %27s", "no reads"
		return
	}
	printf " %9.2f %9.2f %6.2fx", bare / 1e6, seekless / 1e6, bare / seekless
	log_sum[drive, method] += log(bare / seekless)
	gains[drive, method]++
}

function print_drive(drive,    m, n, key) {
	printf "\n%-22s", "Drive " drive
	for (m = 1; m <= nr_methods; m++)
		printf " %27s", methods[m]
	printf "\n%-16s %5s", "Trace", "Disks"
	for (m = 1; m <= nr_methods; m++)
		printf " %9s %9s %7s", "bare", "Seekless", "gain"
	print "  Publisher"
	for (n = 1; n <= nr_names; n++) {
		printf "%-16s %5d", names[n], disks[names[n]]
		for (m = 1; m <= nr_methods; m++)
			print_figures(drive, names[n], methods[m])
		print "  " publisher[names[n]]
	}
	printf "%-22s", "Geometric mean"
	for (m = 1; m <= nr_methods; m++) {
		key = drive SUBSEP methods[m]
		if (gains[key])
			printf " %26.2fx", exp(log_sum[key] / gains[key])
	}
	print ""
}

END {
	print ENVIRON["TITLE"]
	for (d = 1; d <= nr_drives; d++)
		print_drive(drives[d])
}
