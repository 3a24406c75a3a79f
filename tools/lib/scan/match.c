// SPDX-License-Identifier: GPL-2.0
/* Searches the files as "grep -rP" does. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include <lib/text/report.h>

#include "pattern.h"

#define JIT_STACK_START_BYTES (32 << 10)
#define JIT_STACK_MAX_BYTES (256 << 20)

/* @printed, whether any line has been, is covered by the lock of stdout. */
struct match {
	const struct scan_match_options *options;
	struct scan_pattern pattern;
	bool with_names;
	bool printed;
	atomic_bool found;
};

/* What a worker keeps from file to file. */
struct searcher {
	struct scan *scan;
	struct match *match;
	pcre2_match_data *data;
	pcre2_match_context *context;
	bool empty_line_matches;
	char *buffer;
	size_t buffer_bytes;
};

/**
 * struct search - the search of one file
 * @line: the number of the last line that was looked at
 * @printed_line: that of the last one printed, or 0
 * @after: how many lines of trailing context are still to be printed
 * @kept: how many unprinted lines lie before the next, for leading context
 * @kept_offset: where in the buffer they start
 * @binary: a NUL has been read
 * @withheld: a selected line was not printed, since it is not text
 * @locked: stdout is locked until the file ends, to keep its lines together
 */
struct search {
	struct searcher *searcher;
	const struct scan_match_options *options;
	const struct scan_file *file;
	char *path;
	uint64_t line;
	uint64_t selected;
	uint64_t printed_line;
	uint64_t after;
	uint64_t kept;
	size_t kept_offset;
	bool binary;
	bool withheld;
	bool locked;
	bool done;
};

static bool find(struct search *search, const char *line, size_t length,
		 size_t start, uint32_t flags)
{
	struct searcher *searcher = search->searcher;
	int result = pcre2_match(searcher->match->pattern.code,
				 (PCRE2_SPTR)line, length, start, flags,
				 searcher->data, searcher->context);
	PCRE2_UCHAR message[256];

	if (result < 0 && result != PCRE2_ERROR_NOMATCH) {
		pcre2_get_error_message(result, message, sizeof(message));
		scan_problem(searcher->scan, search->file, (char *)message);
		search->done = true;
	}
	return result >= 0;
}

static void lock_output(struct search *search)
{
	if (!search->locked)
		flockfile(stdout);
	search->locked = true;
}

static void print_name(struct search *search, char separator)
{
	lock_output(search);
	fputs(search->path, stdout);
	putchar(search->options->null_after_name ? '\0' : separator);
}

static bool is_valid_text(const char *text, size_t length)
{
	mbstate_t state = {};

	while (length) {
		size_t bytes = *text & 0x80 ? mbrlen(text, length, &state) : 1;

		if (bytes > length)
			return false;
		text += bytes;
		length -= bytes;
	}
	return true;
}

static void print_text(struct search *search, const char *text, size_t length,
		       uint64_t number, char separator)
{
	const struct match *match = search->searcher->match;

	if (match->pattern.utf8 &&
	    search->options->binary != SCAN_BINARY_AS_TEXT &&
	    !is_valid_text(text, length)) {
		search->withheld = true;
		return;
	}
	if (match->with_names)
		print_name(search, separator);
	if (search->options->line_numbers)
		printf("%" PRIu64 "%c", number, separator);
	fwrite(text, 1, length, stdout);
	putchar('\n');
}

static void print_matches(struct search *search, const char *line,
			  size_t length, uint64_t number, char separator)
{
	const PCRE2_SIZE *ends =
		pcre2_get_ovector_pointer(search->searcher->data);
	size_t start = 0;

	while (find(search, line, length, start, PCRE2_NOTEMPTY) &&
	       ends[1] > start && ends[1] > ends[0]) {
		print_text(search, line + ends[0], ends[1] - ends[0], number,
			   separator);
		start = ends[1];
	}
}

/* @separator is ':' for a selected line and '-' for context. */
static void print_line(struct search *search, const char *line, size_t length,
		       uint64_t number, char separator)
{
	struct match *match = search->searcher->match;

	lock_output(search);
	if (search->options->context && match->printed &&
	    (!search->printed_line || search->printed_line + 1 != number))
		puts("--");
	match->printed = true;
	search->printed_line = number;
	if (search->options->only_matching)
		print_matches(search, line, length, number, separator);
	else
		print_text(search, line, length, number, separator);
}

/* Drops the oldest line of leading context, and returns its length. */
static size_t drop_kept_line(struct search *search)
{
	const char *line = search->searcher->buffer + search->kept_offset;
	size_t length = (char *)rawmemchr(line, '\n') - line;

	search->kept_offset += length + 1;
	search->kept--;
	return length;
}

static void select_line(struct search *search, const char *line, size_t length)
{
	search->selected++;
	if (search->options->output != SCAN_PRINT_LINES) {
		search->done = search->options->output != SCAN_PRINT_COUNTS;
		return;
	}
	if (search->binary) {
		search->withheld = true;
		search->done = true;
		return;
	}
	while (search->kept) {
		const char *kept = search->searcher->buffer +
				   search->kept_offset;
		uint64_t number = search->line - search->kept;

		print_line(search, kept, drop_kept_line(search), number, '-');
	}
	print_line(search, line, length, search->line, ':');
	search->after = search->options->lines_after;
}

static void search_line(struct search *search, size_t offset, size_t length)
{
	const struct scan_match_options *options = search->options;
	const char *line = search->searcher->buffer + offset;
	bool matches = length ? find(search, line, length, 0, 0) :
				search->searcher->empty_line_matches;

	if (search->done)
		return;
	search->line++;
	if (matches != options->invert &&
	    search->selected < options->max_count) {
		select_line(search, line, length);
	} else if (search->after) {
		search->after--;
		if (!search->binary)
			print_line(search, line, length, search->line, '-');
	} else if (options->lines_before) {
		if (!search->kept++)
			search->kept_offset = offset;
		if (search->kept > options->lines_before)
			drop_kept_line(search);
	}
	if (search->selected == options->max_count && !search->after)
		search->done = true;
}

/* As in grep, NULs end lines in a binary file, which keeps lines short. */
static void note_nuls(struct search *search, char *bytes, size_t count)
{
	if (search->options->binary == SCAN_BINARY_AS_TEXT ||
	    !memchr(bytes, '\0', count))
		return;
	search->binary = true;
	if (search->options->binary == SCAN_BINARY_SKIP) {
		search->selected = 0;
		search->done = true;
	}
	for (size_t i = 0; i < count; i++)
		bytes[i] = bytes[i] ?: '\n';
}

/*
 * The buffer holds the leading context, a partial line from @start to @end,
 * and room for one more read.
 */
static void make_room(struct search *search, size_t *start, size_t *end)
{
	struct searcher *searcher = search->searcher;
	size_t used = search->kept ? search->kept_offset : *start;

	if (used)
		memmove(searcher->buffer, searcher->buffer + used, *end - used);
	search->kept_offset = 0;
	*start -= used;
	*end -= used;
	if (searcher->buffer_bytes < *end + SCAN_BUFFER_BYTES) {
		searcher->buffer_bytes = 2 * (*end + SCAN_BUFFER_BYTES);
		searcher->buffer = need_memory(
			realloc(searcher->buffer, searcher->buffer_bytes));
	}
}

static void search_lines(struct search *search, int fd)
{
	struct searcher *searcher = search->searcher;
	size_t start = 0, end = 0;

	while (!search->done && !searcher->scan->stopped) {
		char *fresh, *newline;
		ssize_t got;

		make_room(search, &start, &end);
		fresh = searcher->buffer + end;
		got = read(fd, fresh, SCAN_BUFFER_BYTES);
		if (got < 0)
			scan_error(searcher->scan, search->file, -errno);
		if (got < 0 || (!got && start == end))
			return;
		if (!got)
			fresh[got++] = '\n';
		note_nuls(search, fresh, got);
		end += got;
		while (!search->done &&
		       (newline = memchr(fresh, '\n',
					 searcher->buffer + end - fresh))) {
			search_line(search, start,
				    newline - searcher->buffer - start);
			fresh = newline + 1;
			start = fresh - searcher->buffer;
		}
	}
}

static void print_summary(struct search *search)
{
	enum scan_match_output output = search->options->output;

	if (output == SCAN_PRINT_COUNTS) {
		if (search->searcher->match->with_names)
			print_name(search, ':');
		printf("%" PRIu64 "\n", search->selected);
	} else if (output == (search->selected ? SCAN_PRINT_MATCHING_FILES :
						 SCAN_PRINT_OTHER_FILES)) {
		print_name(search, '\n');
	} else if (search->withheld &&
		   search->options->binary == SCAN_BINARY_MENTION) {
		scan_note(search->file, "binary file matches");
	}
}

static void search_file(struct searcher *searcher, struct scan_cursor *cursor,
			const struct scan_file *file)
{
	struct search search = { .searcher = searcher,
				 .options = searcher->match->options,
				 .file = file };
	struct stat status;
	int fd = scan_open(searcher->scan, cursor, file, &status);

	if (fd < 0) {
		scan_error(searcher->scan, file, fd);
		return;
	}
	search.path = scan_path(file);
	search_lines(&search, fd);
	print_summary(&search);
	if (search.locked)
		funlockfile(stdout);
	scan_close(searcher->scan, file, fd, &status);
	free(search.path);
	if (!search.selected)
		return;
	searcher->match->found = true;
	if (search.options->output == SCAN_PRINT_NOTHING)
		searcher->scan->stopped = true;
}

static void search_files(struct scan_worker *worker, void *job)
{
	struct searcher searcher = { .scan = worker->scan, .match = job };
	pcre2_jit_stack *stack = pcre2_jit_stack_create(JIT_STACK_START_BYTES,
							JIT_STACK_MAX_BYTES,
							NULL);
	const struct scan_file *file;

	searcher.data = need_memory(pcre2_match_data_create(1, NULL));
	searcher.context = need_memory(pcre2_match_context_create(NULL));
	pcre2_jit_stack_assign(searcher.context, NULL, stack);
	/* A run of NULs is many empty lines. */
	searcher.empty_line_matches =
		pcre2_match(searcher.match->pattern.code, (PCRE2_SPTR) "", 0, 0,
			    0, searcher.data, searcher.context) >= 0;
	while (!ferror_unlocked(stdout) && (file = scan_next(worker)))
		if (!scan_is_output(file))
			search_file(&searcher, &worker->cursor, file);
	pcre2_match_context_free(searcher.context);
	pcre2_match_data_free(searcher.data);
	pcre2_jit_stack_free(stack);
	free(searcher.buffer);
}

static bool shows_names(const struct scan *scan, enum scan_match_names names)
{
	struct stat status;

	if (names != SCAN_NAMES_UNLESS_ONE_FILE)
		return names == SCAN_NAMES_ALWAYS;
	return scan->nr_files > 1 || (!stat(scan->files[0]->name, &status) &&
				      S_ISDIR(status.st_mode));
}

int scan_match(struct scan *scan, const struct scan_match_options *options)
{
	struct match match = { .options = options };

	match.with_names = shows_names(scan, options->names);
	if (!scan_compile(&match.pattern, options))
		return SCAN_MATCH_TROUBLE;
	scan_walk(scan);
	scan_read(scan, search_files, &match);
	pcre2_code_free(match.pattern.code);
	if (fflush(stdout) || ferror(stdout)) {
		fail(EXIT_FAILED, "cannot write the output");
		return SCAN_MATCH_TROUBLE;
	}
	if (match.found && options->output == SCAN_PRINT_NOTHING)
		return SCAN_MATCH_FOUND;
	if (scan->failed)
		return SCAN_MATCH_TROUBLE;
	return match.found ? SCAN_MATCH_FOUND : SCAN_MATCH_NONE;
}
