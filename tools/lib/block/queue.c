// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "queue.h"
#include "sysfs.h"

#define PATH_BYTES 48

static const char *const names[QUEUE_SETTINGS] = {
	[QUEUE_MAX_SECTORS_KB] = "max_sectors_kb",
	[QUEUE_DISCARD_MAX_BYTES] = "discard_max_bytes",
	[QUEUE_ROTATIONAL] = "rotational",
	[QUEUE_STABLE_WRITES] = "stable_writes",
	[QUEUE_WRITE_CACHE] = "write_cache",
	[QUEUE_IOSTATS] = "iostats",
	[QUEUE_ADD_RANDOM] = "add_random",
	[QUEUE_READ_AHEAD_KB] = "read_ahead_kb",
};

static void path_of(dev_t dev, enum queue_setting setting,
		    char path[PATH_BYTES])
{
	snprintf(path, PATH_BYTES, "%squeue/%s",
		 sysfs_read_number(dev, "partition") ? "../" : "",
		 names[setting]);
}

void queue_settings_read(dev_t dev, struct queue_settings *settings)
{
	enum queue_setting setting;
	char path[PATH_BYTES];

	*settings = (struct queue_settings){};
	for (setting = 0; setting < QUEUE_SETTINGS; setting++) {
		path_of(dev, setting, path);
		sysfs_read(dev, path, settings->values[setting],
			   sizeof(settings->values[setting]));
	}
}

/* Writing a limit pins it, so one that is right already is not written. */
void queue_settings_write(dev_t dev, const struct queue_settings *settings)
{
	char path[PATH_BYTES], now[sizeof(*settings->values)];
	enum queue_setting setting;

	for (setting = 0; setting < QUEUE_SETTINGS; setting++) {
		const char *wanted = settings->values[setting];

		path_of(dev, setting, path);
		if (*wanted && sysfs_read(dev, path, now, sizeof(now)) &&
		    strcmp(now, wanted))
			sysfs_write(dev, path, wanted);
	}
}
