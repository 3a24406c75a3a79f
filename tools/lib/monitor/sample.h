/* SPDX-License-Identifier: GPL-2.0 */
/* The status of Seekless devices at one moment. */
#ifndef MONITOR_SAMPLE_H
#define MONITOR_SAMPLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include <lib/mapper/name.h>

/* The mode of a disk that is listed for boot, but has no target now. */
#define MONITOR_DETACHED "detached"

struct monitor_word {
	char *key;
	char *value;
};

struct monitor_device {
	char name[MAPPER_SHOWN_BYTES]; /* printable UTF-8 */
	dev_t dev; /* 0 if it is detached */
	uint64_t start_sector;
	uint64_t sectors;
	struct monitor_word *words;
	size_t count;
};

/* All zero is an empty sample. */
struct monitor_sample {
	struct monitor_device *devices;
	size_t count;
};

/* Samples the devices named, or else all.  Returns an exit status. */
int monitor_take(struct monitor_sample *sample, char *const names[], int count);

/* Returns NULL, and adds nothing, if the name is in the sample already. */
struct monitor_device *monitor_add(struct monitor_sample *sample,
				   const char *name, uint64_t sectors,
				   const char *status);
void monitor_free(struct monitor_sample *sample);

const struct monitor_device *monitor_find(const struct monitor_sample *sample,
					  const char *name);

/* An absent key reads as NULL, and as 0. */
const char *monitor_text(const struct monitor_device *device, const char *key);
double monitor_number(const struct monitor_device *device, const char *key);

bool monitor_is_number(const char *value);
bool monitor_ends_with(const char *key, const char *suffix);

struct json_object *monitor_json(const struct monitor_sample *sample);

#endif
