// SPDX-License-Identifier: GPL-2.0
#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/text/print.h>

#include "alloc.h"
#include "source.h"

#define READ_BYTES 65536

/*
 * The old .lzma format has no magic number, and libarchive takes some vscsi
 * records for it.  So it is tried only on a file that starts as lzma(1) starts
 * them.
 */
static bool starts_like_lzma(int fd)
{
	char start[3];

	return pread(fd, start, sizeof(start), 0) == sizeof(start) &&
	       !memcmp(start, "\x5d\0\0", sizeof(start));
}

static struct archive *create_unpacker(int fd)
{
	struct archive *archive = need_memory(archive_read_new());

	/* Not all filters: some run other programs, or take text for theirs. */
	archive_read_support_filter_gzip(archive);
	archive_read_support_filter_bzip2(archive);
	archive_read_support_filter_xz(archive);
	if (starts_like_lzma(fd))
		archive_read_support_filter_lzma(archive);
	archive_read_support_filter_zstd(archive);
	archive_read_support_filter_lz4(archive);
	archive_read_support_format_zip(archive);
	archive_read_support_format_tar(archive);
	archive_read_support_format_raw(archive);
	archive_read_support_format_empty(archive);
	return archive;
}

/* Returns 1 at the next file of a zip or tar, 0 at the end, or -EIO. */
static int next_member(struct source *source)
{
	struct archive_entry *entry;

	do {
		int result = archive_read_next_header(source->archive, &entry);

		if (result == ARCHIVE_EOF)
			return 0;
		if (result < ARCHIVE_WARN)
			return -EIO;
	} while (archive_entry_filetype(entry) != AE_IFREG);
	return 1;
}

static ssize_t unpack(struct source *source, void *buffer, size_t bytes)
{
	ssize_t got;

	if (!source->archive)
		return 0;
	got = archive_read_data(source->archive, buffer, bytes);
	progress("reading", archive_filter_bytes(source->archive, -1),
		 source->file_bytes);
	if (got)
		return got < 0 ? -EIO : got;

	got = next_member(source);
	if (got > 0)
		archive_set_error(source->archive, EINVAL,
				  "it holds several files; unpack it first");
	if (got)
		return -EIO;
	archive_read_free(source->archive);
	source->archive = NULL;
	return 0;
}

static int open_file(struct source *source, const char *path)
{
	struct stat info;

	if (strcmp(path, "-"))
		source->fd = open(path, O_RDONLY | O_CLOEXEC);
	else
		source->fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	if (source->fd < 0 || fstat(source->fd, &info))
		return fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED,
			    "cannot open %s: %s", source->name,
			    strerror(errno));
	if (S_ISDIR(info.st_mode))
		return fail(EXIT_BAD_INPUT,
			    "%s is a folder; name the trace files in it",
			    source->name);
	if (S_ISBLK(info.st_mode))
		return fail(
			EXIT_BAD_INPUT,
			"%s is a device, not a trace; 'seekless trace' captures one",
			source->name);
	source->file_bytes = S_ISREG(info.st_mode) ? info.st_size : 0;
	return EXIT_OK;
}

int source_open(struct source *source, const char *path)
{
	const char *name = strcmp(path, "-") ? path : "standard input";
	ssize_t got;
	int status;

	*source = (struct source){ .name = need_memory(strdup(name)) };
	text_make_printable(source->name);
	status = open_file(source, path);
	if (status)
		return status;

	source->archive = create_unpacker(source->fd);
	if (archive_read_open_fd(source->archive, source->fd, READ_BYTES))
		return source_fail(source);
	got = next_member(source);
	if (!got)
		return fail(EXIT_BAD_INPUT, "%s is empty", source->name);
	if (got > 0)
		got = unpack(source, source->head, sizeof(source->head));
	if (got < 0)
		return source_fail(source);
	source->head_bytes = got;
	return EXIT_OK;
}

void source_close(struct source *source)
{
	archive_read_free(source->archive);
	if (source->fd >= 0)
		close(source->fd);
	free(source->name);
}

ssize_t source_read(void *context, void *buffer, size_t bytes)
{
	struct source *source = context;

	if (!source->head_bytes)
		return unpack(source, buffer, bytes);
	bytes = min(bytes, source->head_bytes);
	memcpy(buffer, source->head, bytes);
	source->head_bytes -= bytes;
	memmove(source->head, source->head + bytes, source->head_bytes);
	return bytes;
}

int source_fail(const struct source *source)
{
	return fail(EXIT_BAD_INPUT, "cannot read %s: %s", source->name,
		    archive_error_string(source->archive) ?:
			    "it is damaged or cut short");
}
