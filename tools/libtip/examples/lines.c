// SPDX-License-Identifier: MIT
/*
 * Counts the lines of the files named, having first disclosed them all.
 *
 *	cc lines.c $(pkg-config --cflags --libs libtip)
 */
#include <stdio.h>
#include <tip.h>

int main(int argc, char **argv)
{
	struct tip_stream *stream = tip_open();
	int i, c;

	/* A hint that fails costs only time, so errors can be ignored. */
	for (i = 1; i < argc; i++)
		tip_hint_path(stream, argv[i], 0, 0);

	for (i = 1; i < argc; i++) {
		FILE *file = fopen(argv[i], "r");
		unsigned long lines = 0;

		if (!file) {
			perror(argv[i]);
			continue;
		}
		while ((c = getc(file)) != EOF)
			lines += c == '\n';
		printf("%lu %s\n", lines, argv[i]);
		fclose(file);
	}
	tip_close(stream);
	return 0;
}
