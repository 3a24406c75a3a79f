// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include <seekless/request.h>

#include "prometheus.h"

#define BLOCK SL_BLOCK_BYTES
#define SECTOR (1 << SL_SECTOR_SHIFT)
#define MILLI 1e-3
#define MICRO 1e-6

/**
 * struct family - one metric
 * @key: in the status; "_x" matches "<policy>_x" and adds a label
 * @name: a counter if it ends in _total
 * @scale: turns the value into the base unit; 0 makes it a label instead
 */
struct family {
	const char *key;
	const char *name;
	double scale;
	const char *help;
};

/* The first that matches takes a key, and the last two take what is left. */
static const struct family families[] = {
	{ "mode", "mode", 0, "1 for the mode that the device is in." },
	{ "reads", "reads_total", 1, "Read requests." },
	{ "read_hits", "read_hits_total", 1, "Reads served from RAM." },
	{ "writes", "writes_total", 1, "Write requests." },
	{ "prefetched", "prefetched_bytes_total", BLOCK, "Data read ahead." },
	{ "prefetch_wasted", "prefetch_wasted_bytes_total", BLOCK,
	  "Data read ahead and dropped unused." },
	{ "cached_blocks", "cached_bytes", BLOCK, "Data in the cache." },
	{ "cache_blocks", "cache_limit_bytes", BLOCK, "Size of the cache." },
	{ "disk_ios", "disk_requests_total", 1, "Requests sent to the disk." },
	{ "disk_read_sectors", "disk_read_bytes_total", SECTOR,
	  "Data read from the disk." },
	{ "seeks", "seeks_total", 1, "Disk requests that needed a seek." },
	{ "seeks_saved", "seeks_saved_total", 1, "Seeks that were avoided." },
	{ "seek_us", "seek_seconds", MICRO, "Measured cost of one seek." },
	{ "bandwidth_kbs", "bandwidth_bytes_per_second", 1024,
	  "Measured streaming rate of the disk." },
	{ "_prefetched", "policy_prefetched_bytes_total", BLOCK,
	  "Data read ahead for a policy." },
	{ "_wasted", "policy_wasted_bytes_total", BLOCK,
	  "Data read ahead for a policy and dropped unused." },
	{ "_saved_ms", "policy_saved_seconds_total", MILLI,
	  "Disk time that a policy has saved." },
	{ "_wasted_ms", "policy_wasted_seconds_total", MILLI,
	  "Disk time that a policy has wasted." },
	{ "_streams", "policy_streams", 1, "Streams that a policy follows." },
	{ "_regions", "policy_regions_total", 1,
	  "Misses round which a policy has read." },
	{ "_data_kb", "policy_data_region_bytes", 1024,
	  "What a policy reads round a miss on data." },
	{ "_meta_kb", "policy_metadata_region_bytes", 1024,
	  "What a policy reads round a miss on metadata." },
	{ "_state", "policy_state", 0, "1 for the state that a policy is in." },
	{ NULL, "status", 1, "Any other number in the status, unconverted." },
	{ NULL, "status_info", 0, "Any other word in the status." },
};

static bool matches(const struct family *family,
		    const struct monitor_word *word)
{
	if (family->scale && !monitor_is_number(word->value))
		return false;
	if (!family->key)
		return true;
	if (*family->key == '_')
		return monitor_ends_with(word->key, family->key);
	return !strcmp(word->key, family->key);
}

static const struct family *family_of(const struct monitor_word *word)
{
	const struct family *family = families;

	while (!matches(family, word))
		family++;
	return family;
}

static void print_label(char before, const char *label, const char *value,
			size_t length, FILE *out)
{
	fprintf(out, "%c%s=\"", before, label);
	for (; length--; value++) {
		if (*value == '"' || *value == '\\' || *value == '\n')
			fputc('\\', out);
		fputc(*value == '\n' ? 'n' : *value, out);
	}
	fputc('"', out);
}

static void print_line(const struct family *family, const char *device,
		       const struct monitor_word *word, FILE *out)
{
	size_t key_length = strlen(word->key);

	fprintf(out, "seekless_%s", family->name);
	print_label('{', "device", device, strlen(device), out);
	if (!family->key)
		print_label(',', "key", word->key, key_length, out);
	else if (*family->key == '_')
		print_label(',', "policy", word->key,
			    key_length - strlen(family->key), out);

	if (family->scale) {
		fprintf(out, family->scale < 1 ? "} %.15g\n" : "} %.0f\n",
			strtod(word->value, NULL) * family->scale);
		return;
	}
	print_label(',',
		    family->key ? family->key + (*family->key == '_') : "value",
		    word->value, strlen(word->value), out);
	fputs("} 1\n", out);
}

static void print_heading(const struct family *family, FILE *out)
{
	const char *type = "gauge";

	if (monitor_ends_with(family->name, "_total"))
		type = "counter";
	else if (!family->key && family->scale)
		type = "untyped";
	fprintf(out, "# HELP seekless_%s %s\n", family->name, family->help);
	fprintf(out, "# TYPE seekless_%s %s\n", family->name, type);
}

/* The format wants all the lines of one metric together. */
static void print_family(const struct family *family,
			 const struct monitor_sample *sample, FILE *out)
{
	bool headed = false;
	size_t i, j;

	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *device = &sample->devices[i];

		for (j = 0; j < device->count; j++) {
			if (family_of(&device->words[j]) != family)
				continue;
			if (!headed)
				print_heading(family, out);
			headed = true;
			print_line(family, device->name, &device->words[j],
				   out);
		}
	}
}

void monitor_print_prometheus(const struct monitor_sample *sample, FILE *out)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(families); i++)
		print_family(&families[i], sample, out);
}
