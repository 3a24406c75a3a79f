/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Records a device's requests through the kernel's blktrace interface.  Only
 * the "queued" and "completed" events are kept, in blktrace's own format.
 */
#ifndef CAPTURE_CAPTURE_H
#define CAPTURE_CAPTURE_H

#include <seekless/base.h>

/**
 * struct capture - a running trace
 * @start_sector: of a partition; it is taken off the disk's addresses
 * @folder: the trace's files in debugfs
 * @dropped: events that the kernel had no room for; known after the stop
 */
struct capture {
	int fd;
	u64 start_sector;
	char folder[PATH_MAX];
	struct cpu_stream *streams;
	int nr_cpus;
	FILE *file;
	u64 requests;
	u64 dropped;
};

/* Each returns an exit status, having said what is wrong. */
int capture_start(struct capture *capture, const char *path, bool take_over,
		  FILE *file);

/* Says why a trace that was set up in @folder could not start. */
int capture_refuse(const char *folder, int error);

/* Moves what the kernel has into the file.  Call it ten times a second. */
int capture_drain(struct capture *capture);
int capture_stop(struct capture *capture);

#endif
