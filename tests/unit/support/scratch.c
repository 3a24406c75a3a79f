// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "scratch.h"
#include "unit.h"

#define FILES 9

static int captured_fd, saved_fd, kept_fd;

char *scratch_file(const void *data, size_t bytes)
{
	static struct {
		int fd;
		char path[32];
	} files[FILES];
	static unsigned int count;
	unsigned int i = count++ % FILES;

	if (count > FILES)
		close(files[i].fd);
	files[i].fd = memfd_create("scratch", 0);
	assert_int_equal(write(files[i].fd, data, bytes), bytes);
	sprintf(files[i].path, "/proc/self/fd/%d", files[i].fd);
	return files[i].path;
}

char *scratch_text(const char *text)
{
	return scratch_file(text, strlen(text));
}

void capture_begin(int fd)
{
	fflush(NULL);
	captured_fd = fd;
	saved_fd = dup(fd);
	kept_fd = memfd_create("captured", 0);
	dup2(kept_fd, fd);
}

const char *capture_end(void)
{
	static char text[1 << 20];
	ssize_t bytes;

	fflush(NULL);
	dup2(saved_fd, captured_fd);
	close(saved_fd);
	bytes = pread(kept_fd, text, sizeof(text) - 1, 0);
	close(kept_fd);
	assert_true(bytes >= 0);
	text[bytes] = '\0';
	return text;
}

void check_contains(const char *text, const char *part, const char *file,
		    int line)
{
	if (strstr(text, part))
		return;
	print_error("no \"%s\" in:\n%.2000s\n", part, text);
	_fail(file, line);
}

void check_near(double value, double expected, double tolerance,
		const char *file, int line)
{
	if (fabs(value - expected) <= tolerance)
		return;
	print_error("%.9g is not within %g of %.9g\n", value, tolerance,
		    expected);
	_fail(file, line);
}
