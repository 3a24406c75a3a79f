/* SPDX-License-Identifier: GPL-2.0 */
/* A file that a command writes.  An old one stays until the new is whole. */
#ifndef TEXT_OUTPUT_H
#define TEXT_OUTPUT_H

#include <stdio.h>

struct output {
	FILE *file;
	const char *name;
	char *path;
	char *draft_path;
};

/*
 * Each int is an exit status, and the reason has been printed.  The path "-"
 * is standard output.  A block device, or one of the @inputs, is refused.
 */
int output_open(struct output *output, const char *path, char *const *inputs,
		int nr_inputs);

/*
 * Keeps the file if @status is EXIT_OK, and returns the final status.  The
 * output may be all zero, or have failed to open.
 */
int output_close(struct output *output, int status);

#endif
