// SPDX-License-Identifier: GPL-2.0
/*
 * An ioctl returns only EINVAL for a table that a target refuses.  The reason
 * goes to the kernel log, so that is where it is fetched from.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "error.h"
#include "mapper.h"

#define LOG_PREFIX ";device-mapper: "
#define LOG_RECORD_BYTES 8192

static char reason[256];
static bool held;
static int log_fd = -1;

void mapper_error_watch(void)
{
	if (log_fd < 0)
		log_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (log_fd >= 0)
		lseek(log_fd, 0, SEEK_END);
}

/* Returns the next line of the target, or error of the device mapper, or NULL. */
static char *next_complaint(char record[LOG_RECORD_BYTES])
{
	ssize_t bytes;

	while ((bytes = read(log_fd, record, LOG_RECORD_BYTES - 1)) > 0) {
		char *text;

		record[bytes] = '\0';
		record[strcspn(record, "\n")] = '\0';
		text = strstr(record, LOG_PREFIX);
		/* A record begins with its level, and 3 is KERN_ERR. */
		if (text && (!strncmp(record, "3,", 2) ||
			     strstr(record, LOG_PREFIX SEEKLESS_TARGET ": ")))
			return text + strlen(LOG_PREFIX);
	}
	return NULL;
}

/* The target's own lines name the cause; the others only follow from it. */
static void read_complaints(void)
{
	char record[LOG_RECORD_BYTES];
	const char *text;
	size_t used = 0;

	while (used < sizeof(reason) && (text = next_complaint(record))) {
		unsigned int number;
		int prefix_bytes = 0;
		bool from_target = sscanf(text, SEEKLESS_TARGET ": %*u:%u: %n",
					  &number, &prefix_bytes) == 1;

		if (from_target || !used)
			used += snprintf(reason + used, sizeof(reason) - used,
					 "%s%s", used ? ": " : "",
					 text + prefix_bytes);
	}
}

int mapper_error_note(int error)
{
	if (!error || held)
		return error;
	snprintf(reason, sizeof(reason), "%s",
		 error == -EACCES ? "only root may use the device mapper" :
				    strerror(-error));
	read_complaints();
	return error;
}

void mapper_error_hold(bool hold)
{
	held = hold;
}

const char *mapper_error(void)
{
	return reason;
}
