// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/text/report.h>

#include "output.h"

/* No command has more files open than this. */
static char *drafts[2];

static void remove_drafts(int signal_number)
{
	for (size_t i = 0; i < sizeof(drafts) / sizeof(*drafts); i++)
		if (drafts[i])
			unlink(drafts[i]);
	raise(signal_number);
}

/* A command that has its own use for these signals sets that up afterwards. */
static void remove_when_interrupted(char *draft_path)
{
	struct sigaction action = {
		.sa_handler = remove_drafts,
		.sa_flags = SA_RESETHAND,
	};

	drafts[!!drafts[0]] = draft_path;
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

static int check_target(const char *path, const struct stat *target,
			char *const *inputs, int nr_inputs)
{
	struct stat input;

	if (S_ISBLK(target->st_mode))
		return fail(EXIT_REFUSED,
			    "%s is a block device; name a file to write", path);
	for (int i = 0; i < nr_inputs; i++)
		if (S_ISREG(target->st_mode) && !stat(inputs[i], &input) &&
		    input.st_dev == target->st_dev &&
		    input.st_ino == target->st_ino)
			return fail(
				EXIT_REFUSED,
				"%s is also an input; name another file to write",
				path);
	return EXIT_OK;
}

static FILE *open_draft(struct output *output, const struct stat *old)
{
	char *draft_path;
	FILE *file;

	output->path = old ? realpath(output->name, NULL) :
			     strdup(output->name);
	if (!output->path || (old && access(output->path, W_OK)) ||
	    asprintf(&draft_path, "%s.%d~", output->path, getpid()) < 0)
		return NULL;
	file = fopen(draft_path, "wxe");
	if (!file) {
		free(draft_path);
		return NULL;
	}
	if (old)
		fchmod(fileno(file), old->st_mode & 0777);
	output->draft_path = draft_path;
	remove_when_interrupted(draft_path);
	return file;
}

static int cannot_write(const struct output *output)
{
	return fail(EXIT_FAILED, "cannot write %s: %s", output->name,
		    strerror(errno));
}

int output_open(struct output *output, const char *path, char *const *inputs,
		int nr_inputs)
{
	struct stat old;
	bool exists;

	if (!strcmp(path, "-") || !strcmp(path, "/dev/stdout")) {
		*output = (struct output){ .file = stdout,
					   .name = "the output" };
		return EXIT_OK;
	}
	*output = (struct output){ .name = path };
	exists = !stat(path, &old);
	if (exists && check_target(path, &old, inputs, nr_inputs))
		return EXIT_REFUSED;
	if (exists && !S_ISREG(old.st_mode))
		output->file = fopen(path, "we");
	else
		output->file = open_draft(output, exists ? &old : NULL);
	return output->file ? EXIT_OK : cannot_write(output);
}

int output_close(struct output *output, int status)
{
	FILE *file = output->file;

	if (file && (fflush(file) || ferror(file)) && !status)
		status = cannot_write(output);
	if (file && file != stdout && fclose(file) && !status)
		status = cannot_write(output);
	if (output->draft_path) {
		if (!status && rename(output->draft_path, output->path))
			status = cannot_write(output);
		if (status)
			unlink(output->draft_path);
		drafts[drafts[0] != output->draft_path] = NULL;
	}
	free(output->draft_path);
	free(output->path);
	*output = (struct output){};
	return status;
}
