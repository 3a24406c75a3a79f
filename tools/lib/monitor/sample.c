// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "sample.h"
#include <lib/text/report.h>
#include <lib/text/document.h>

#define SECTOR_BYTES 512

static void add_word(struct monitor_device *device, char *word)
{
	char *value = word, *key = strsep(&value, "=");

	if (!value || !*key || monitor_text(device, key))
		return;
	device->words = need_memory(reallocarray(
		device->words, device->count + 1, sizeof(*device->words)));
	device->words[device->count++] = (struct monitor_word){
		.key = format_text("%s", key),
		.value = format_text("%s", value),
	};
}

struct monitor_device *monitor_add(struct monitor_sample *sample,
				   const char *name, uint64_t sectors,
				   const char *status)
{
	struct monitor_device device = { .sectors = sectors };
	char *words, *rest;

	mapper_name_show(name, device.name);
	if (monitor_find(sample, device.name))
		return NULL;
	words = format_text("%s", status);
	for (rest = words; rest;)
		add_word(&device, strsep(&rest, " "));
	free(words);

	sample->devices = need_memory(reallocarray(
		sample->devices, sample->count + 1, sizeof(device)));
	sample->devices[sample->count] = device;
	return &sample->devices[sample->count++];
}

void monitor_free(struct monitor_sample *sample)
{
	while (sample->count) {
		struct monitor_device *device =
			&sample->devices[--sample->count];

		while (device->count--) {
			free(device->words[device->count].key);
			free(device->words[device->count].value);
		}
		free(device->words);
	}
	free(sample->devices);
	sample->devices = NULL;
}

const struct monitor_device *monitor_find(const struct monitor_sample *sample,
					  const char *name)
{
	size_t i;

	for (i = 0; i < sample->count; i++)
		if (!strcmp(sample->devices[i].name, name))
			return &sample->devices[i];
	return NULL;
}

const char *monitor_text(const struct monitor_device *device, const char *key)
{
	size_t i;

	for (i = 0; i < device->count; i++)
		if (!strcmp(device->words[i].key, key))
			return device->words[i].value;
	return NULL;
}

double monitor_number(const struct monitor_device *device, const char *key)
{
	return strtod(monitor_text(device, key) ?: "", NULL);
}

bool monitor_is_number(const char *value)
{
	value += *value == '-';
	return *value && !value[strspn(value, "0123456789")];
}

bool monitor_ends_with(const char *key, const char *suffix)
{
	size_t length = strlen(key), tail = strlen(suffix);

	return length > tail && !strcmp(key + length - tail, suffix);
}

static void put_word(struct json_object *status,
		     const struct monitor_word *word)
{
	if (!monitor_is_number(word->value))
		doc_put_text(status, word->key, word->value);
	else if (*word->value == '-')
		doc_put(status, word->key,
			json_object_new_int64(strtoll(word->value, NULL, 10)));
	else
		doc_put_u64(status, word->key, strtoull(word->value, NULL, 10));
}

struct json_object *monitor_json(const struct monitor_sample *sample)
{
	struct json_object *root = json_object_new_object();
	struct json_object *devices = doc_put_array(root, "devices");
	size_t i, j;

	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *device = &sample->devices[i];
		struct json_object *status,
			*object = doc_put_object(devices, NULL);

		doc_put_text(object, "name", device->name);
		doc_put_u64(object, "bytes", device->sectors * SECTOR_BYTES);
		status = doc_put_object(object, "status");
		for (j = 0; j < device->count; j++)
			put_word(status, &device->words[j]);
	}
	return root;
}
