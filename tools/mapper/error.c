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

/* The first complaint names the cause; later ones only follow from it. */
static void read_first_complaint(void)
{
	char record[LOG_RECORD_BYTES];
	ssize_t bytes;

	while ((bytes = read(log_fd, record, sizeof(record) - 1)) > 0) {
		const char *text;

		record[bytes] = '\0';
		text = strstr(record, LOG_PREFIX);
		/* A record begins with its level, and 3 is KERN_ERR. */
		if (text && !strncmp(record, "3,", 2)) {
			text += strlen(LOG_PREFIX);
			snprintf(reason, sizeof(reason), "%.*s",
				 (int)strcspn(text, "\n"), text);
			return;
		}
	}
}

int mapper_error_note(int error)
{
	if (!error || held)
		return error;
	snprintf(reason, sizeof(reason), "%s",
		 error == -EACCES ? "only root may use the device mapper" :
				    strerror(-error));
	read_first_complaint();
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
