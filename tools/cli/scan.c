// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <string.h>

#include <lib/scan/jobs.h>
#include <lib/trace/alloc.h>

#include "command.h"

static const char help[] =
	"Usage: seekless scan tar [OPTION]... PATH... >ARCHIVE\n"
	"       seekless scan sum [OPTION]... PATH...\n"
	"       seekless scan match [OPTION]... PATTERN PATH...\n"
	"       seekless scan run [OPTION]... PATH... -- COMMAND [ARGUMENT]...\n"
	"\n"
	"Reads all files under the paths in the order in which they lie on the disk.\n"
	"It needs neither root nor an attached disk.  A file that vanishes, changes\n"
	"size or cannot be read is named, the rest goes on, and the status is not 0.\n"
	"\n"
	"  --one-file-system        do not enter other file systems\n"
	"  --include GLOB           take only files with such a name (not for tar)\n"
	"  --exclude GLOB           leave such files out (not for tar)\n"
	"  --exclude-dir GLOB       leave such directories out (not for tar)\n"
	"\n"
	"tar writes an archive for 'tar -x --xattrs --acls'.\n"
	"\n"
	"sum prints SHA-256 sums as sha256sum does.\n"
	"  -c, --check              the paths are lists of sums to check; - is stdin\n"
	"  --quiet                  do not print OK for each file\n"
	"  --strict                 fail if a line of a list is not a sum\n"
	"\n"
	"match searches as 'grep -rP' does, and takes these options of grep:\n"
	"  -e, --regexp PATTERN     -F, --fixed-strings    -i, --ignore-case\n"
	"  -w, --word-regexp        -x, --line-regexp      -v, --invert-match\n"
	"  -n, --line-number        -o, --only-matching    -m, --max-count N\n"
	"  -l, --files-with-matches -c, --count            -q, --quiet\n"
	"  -L, --files-without-match                       -s, --no-messages\n"
	"  -H, --with-filename      --no-filename          -Z, --null\n"
	"  -A, --after-context N    -B, --before-context N -C, --context N\n"
	"  -a, --text               -I\n"
	"\n"
	"run adds names to the command and runs it, as often as needed, like xargs.\n"
	"  -n, --max-args N         at most so many names each time\n"
	"\n"
	"Examples:\n"
	"  seekless scan tar photos | zstd >/backup/photos.tar.zst\n"
	"  seekless scan sum photos >sums; seekless scan sum --check --quiet sums\n"
	"  seekless scan match -il 'invoice \\d+' mail\n"
	"  seekless scan run --include '*.gz' logs -- gzip --test\n";

#define MAX_CONTEXT_LINES 1000000
#define MAX_OPTIONS 64

enum {
	OPTION_ONE_FILE_SYSTEM = 256,
	OPTION_INCLUDE,
	OPTION_EXCLUDE,
	OPTION_EXCLUDE_DIR,
	OPTION_STRICT,
};

static const struct option walk_options[] = {
	{ "one-file-system", no_argument, NULL, OPTION_ONE_FILE_SYSTEM },
	{ "include", required_argument, NULL, OPTION_INCLUDE },
	{ "exclude", required_argument, NULL, OPTION_EXCLUDE },
	{ "exclude-dir", required_argument, NULL, OPTION_EXCLUDE_DIR },
	{}
};

static void add_glob(struct scan *scan, enum scan_glob_kind kind)
{
	size_t length = strlen(optarg);

	while (kind == SCAN_EXCLUDE_DIR && length > 1 &&
	       optarg[length - 1] == '/')
		optarg[--length] = '\0';
	GROW(scan->globs, scan->nr_globs);
	scan->globs[scan->nr_globs++] = (struct scan_glob){ kind, optarg };
}

/* Like getopt_long(), but it takes the options of the walk itself. */
static int next_option(struct scan *scan, int argc, char **argv,
		       const char *letters, const struct option *options)
{
	struct option all[MAX_OPTIONS];
	size_t count = 0;

	while (options->name)
		all[count++] = *options++;
	memcpy(all + count, walk_options, sizeof(walk_options));
	for (;;) {
		int option = getopt_long(argc, argv, letters, all, NULL);

		if (option == OPTION_ONE_FILE_SYSTEM)
			scan->one_file_system = true;
		else if (option == OPTION_INCLUDE)
			add_glob(scan, SCAN_INCLUDE);
		else if (option == OPTION_EXCLUDE)
			add_glob(scan, SCAN_EXCLUDE);
		else if (option == OPTION_EXCLUDE_DIR)
			add_glob(scan, SCAN_EXCLUDE_DIR);
		else
			return option;
	}
}

static int add_paths(struct scan *scan, int argc, char **argv)
{
	if (optind >= argc)
		return fail(EXIT_USAGE, "name a file or a directory to scan");
	for (int i = optind; i < argc; i++)
		scan_add_path(scan, argv[i]);
	return EXIT_OK;
}

static int run_tar(struct scan *scan, int argc, char **argv)
{
	static const struct option options[] = { {} };

	if (next_option(scan, argc, argv, "", options) >= 0)
		return bad_usage("scan");
	/* GNU tar gives these options another meaning than grep does. */
	if (scan->nr_globs)
		return fail(EXIT_USAGE, "tar takes no globs");
	return add_paths(scan, argc, argv) ?: scan_tar(scan);
}

static int run_sum(struct scan *scan, int argc, char **argv)
{
	static const struct option options[] = {
		{ "check", no_argument, NULL, 'c' },
		{ "quiet", no_argument, NULL, 'q' },
		{ "strict", no_argument, NULL, OPTION_STRICT },
		{}
	};
	bool check = false, quiet = false, strict = false;
	int option;

	while ((option = next_option(scan, argc, argv, "c", options)) >= 0) {
		if (option == 'c')
			check = true;
		else if (option == 'q')
			quiet = true;
		else if (option == OPTION_STRICT)
			strict = true;
		else
			return bad_usage("scan");
	}
	if (!check && (quiet || strict))
		return fail(EXIT_USAGE, "--quiet and --strict need --check");
	if (!check)
		return add_paths(scan, argc, argv) ?: scan_sum(scan);
	if (scan->nr_globs)
		return fail(EXIT_USAGE, "--check takes no globs");
	if (optind == argc)
		return fail(EXIT_USAGE, "name a list of sums, or - for stdin");
	return scan_check_sums(scan, argv + optind, quiet, strict);
}

static void add_pattern(struct scan_match_options *match, const char *pattern)
{
	char *earlier = match->patterns;

	match->patterns = format_text("%s%s%s", earlier ?: "",
				      earlier ? "\n" : "", pattern);
	free(earlier);
}

/* As in grep, -q overrides -l and -L, and those override -c. */
static void set_output(struct scan_match_options *match,
		       enum scan_match_output output)
{
	if (match->output == SCAN_PRINT_LINES ||
	    (match->output != SCAN_PRINT_NOTHING &&
	     output != SCAN_PRINT_COUNTS))
		match->output = output;
}

static bool set_context(struct scan_match_options *match, int option)
{
	uint64_t lines;

	if (!parse_number("context", optarg, 0, MAX_CONTEXT_LINES, &lines))
		return false;
	match->context = true;
	if (option != 'B')
		match->lines_after = lines;
	if (option != 'A')
		match->lines_before = lines;
	return true;
}

/* Returns false, having said why, if the option is wrong. */
static bool set_match_option(struct scan *scan,
			     struct scan_match_options *match, int option)
{
	switch (option) {
	case 'A':
	case 'B':
	case 'C':
		return set_context(match, option);
	case 'm':
		return parse_number("--max-count", optarg, 0, INT64_MAX,
				    &match->max_count);
	case 'e':
		add_pattern(match, optarg);
		break;
	case 'F':
	case 'P':
		match->fixed = option == 'F';
		break;
	case 'i':
		match->ignore_case = true;
		break;
	case 'w':
		match->words = true;
		break;
	case 'x':
		match->whole_lines = true;
		break;
	case 'v':
		match->invert = true;
		break;
	case 'n':
		match->line_numbers = true;
		break;
	case 'o':
		match->only_matching = true;
		break;
	case 'Z':
		match->null_after_name = true;
		break;
	case 'c':
		set_output(match, SCAN_PRINT_COUNTS);
		break;
	case 'l':
		set_output(match, SCAN_PRINT_MATCHING_FILES);
		break;
	case 'L':
		set_output(match, SCAN_PRINT_OTHER_FILES);
		break;
	case 'q':
		set_output(match, SCAN_PRINT_NOTHING);
		break;
	case 'H':
	case 'h':
		match->names = option == 'H' ? SCAN_NAMES_ALWAYS :
					       SCAN_NAMES_NEVER;
		break;
	case 'a':
	case 'I':
		match->binary = option == 'a' ? SCAN_BINARY_AS_TEXT :
						SCAN_BINARY_SKIP;
		break;
	case 's':
		scan->no_messages = true;
		break;
	case 'r':
		break;
	default:
		bad_usage("scan");
		return false;
	}
	return true;
}

static int run_match(struct scan *scan, int argc, char **argv)
{
	static const char letters[] = "A:B:C:FHILPZace:hilm:noqrsvwx";
	static const struct option options[] = {
		{ "after-context", required_argument, NULL, 'A' },
		{ "before-context", required_argument, NULL, 'B' },
		{ "context", required_argument, NULL, 'C' },
		{ "count", no_argument, NULL, 'c' },
		{ "files-with-matches", no_argument, NULL, 'l' },
		{ "files-without-match", no_argument, NULL, 'L' },
		{ "fixed-strings", no_argument, NULL, 'F' },
		{ "ignore-case", no_argument, NULL, 'i' },
		{ "invert-match", no_argument, NULL, 'v' },
		{ "line-number", no_argument, NULL, 'n' },
		{ "line-regexp", no_argument, NULL, 'x' },
		{ "max-count", required_argument, NULL, 'm' },
		{ "no-filename", no_argument, NULL, 'h' },
		{ "no-messages", no_argument, NULL, 's' },
		{ "null", no_argument, NULL, 'Z' },
		{ "only-matching", no_argument, NULL, 'o' },
		{ "perl-regexp", no_argument, NULL, 'P' },
		{ "quiet", no_argument, NULL, 'q' },
		{ "recursive", no_argument, NULL, 'r' },
		{ "regexp", required_argument, NULL, 'e' },
		{ "text", no_argument, NULL, 'a' },
		{ "with-filename", no_argument, NULL, 'H' },
		{ "word-regexp", no_argument, NULL, 'w' },
		{}
	};
	struct scan_match_options match = { .max_count = UINT64_MAX };
	int option, status = EXIT_OK;

	while (!status &&
	       (option = next_option(scan, argc, argv, letters, options)) >= 0)
		if (!set_match_option(scan, &match, option))
			status = EXIT_USAGE;
	if (!status && !match.patterns && optind == argc)
		status = fail(EXIT_USAGE, "give a pattern to search for");
	if (!status && !match.patterns)
		add_pattern(&match, argv[optind++]);
	if (!status)
		status = add_paths(scan, argc, argv) ?:
						       scan_match(scan, &match);
	free(match.patterns);
	return status;
}

static int run_command(struct scan *scan, int argc, char **argv)
{
	static const struct option options[] = {
		{ "max-args", required_argument, NULL, 'n' }, {}
	};
	uint64_t max_files = UINT64_MAX;
	int option, end = 1;

	while (end < argc && strcmp(argv[end], "--"))
		end++;
	if (end + 1 >= argc)
		return fail(EXIT_USAGE, "name a command to run, after '--'");
	while ((option = next_option(scan, end, argv, "n:", options)) >= 0) {
		if (option != 'n')
			return bad_usage("scan");
		if (!parse_number("--max-args", optarg, 1, INT32_MAX,
				  &max_files))
			return EXIT_USAGE;
	}
	return add_paths(scan, end, argv) ?:
		       scan_run(scan, argv + end + 1, max_files);
}

static int run(int argc, char **argv)
{
	const char *job = argc > 1 ? argv[1] : "";
	struct scan scan = {};
	int status;

	if (!strcmp(job, "tar"))
		status = run_tar(&scan, argc - 1, argv + 1);
	else if (!strcmp(job, "sum"))
		status = run_sum(&scan, argc - 1, argv + 1);
	else if (!strcmp(job, "match"))
		status = run_match(&scan, argc - 1, argv + 1);
	else if (!strcmp(job, "run"))
		status = run_command(&scan, argc - 1, argv + 1);
	else
		status = fail(
			EXIT_USAGE,
			"say tar, sum, match or run; see 'seekless scan --help'");
	scan_free(&scan);
	return status;
}

static const struct command scan_command = {
	.name = "scan",
	.summary = "archive, checksum or search files in disk order",
	.help = help,
	.run = run,
};
REGISTER_COMMAND(scan_command);
