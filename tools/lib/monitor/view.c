// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include <seekless/request.h>

#include <lib/text/document.h>
#include <lib/text/print.h>
#include "view.h"

struct rates {
	double reads;
	double read_hits;
	double writes;
	double seeks;
	double seeks_saved;
	double prefetched_bytes;
	double wasted_bytes;
};

__attribute__((format(printf, 1, 2))) static struct phrase cell(
	const char *format, ...)
{
	struct phrase phrase;
	va_list args;

	va_start(args, format);
	vsnprintf(phrase.text, sizeof(phrase.text), format, args);
	va_end(args);
	return phrase;
}

/* Narrower than text_bytes(), so that a row fits in 80 columns. */
static struct phrase scaled(double value, double base)
{
	const char *unit = " KMGTPE";

	for (; value >= 999.5 && unit[1]; unit++)
		value /= base;
	if (*unit == ' ')
		return cell("%.0f", value);
	return cell("%.*f%c", value < 9.95, value, *unit);
}

static struct phrase count(double value)
{
	return scaled(value, 1000);
}

static struct phrase bytes(double value)
{
	return scaled(value, 1024);
}

static struct phrase share(double part, double whole)
{
	return whole ? cell("%.0f%%", floor(100 * part / whole)) : cell("-");
}

static struct phrase reorganising(const struct monitor_device *device)
{
	const char *state = monitor_text(device, "alis_state") ?: "-";
	const char *done = monitor_text(device, "alis_progress");

	if (!done || !strcmp(state, "idle"))
		return cell("%s", state);
	return cell("%s %s%%", state, done);
}

static double streams_of(const struct monitor_device *device)
{
	double streams = 0;
	size_t i;

	for (i = 0; i < device->count; i++)
		if (monitor_ends_with(device->words[i].key, "_streams"))
			streams += monitor_number(device, device->words[i].key);
	return streams;
}

static int name_width(const struct monitor_sample *sample)
{
	size_t i, width = strlen("NAME");

	for (i = 0; i < sample->count; i++)
		width = max(width, strlen(sample->devices[i].name));
	return width;
}

#define TOTALS_ROW "%-*s %-8s %5s %6s %6s %4s %11s %5s  %s\n"

void monitor_print_totals(const struct monitor_sample *sample, FILE *out)
{
	int width = name_width(sample);
	size_t i;

	fprintf(out, TOTALS_ROW, width, "NAME", "MODE", "SIZE", "CACHED",
		"READS", "HITS", "SEEKS-SAVED", "WASTE", "REORGANISING");
	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *each = &sample->devices[i];
		double reads = monitor_number(each, "reads");

		fprintf(out, TOTALS_ROW, width, each->name,
			monitor_text(each, "mode") ?: "-",
			bytes(each->sectors << SL_SECTOR_SHIFT).text,
			bytes(monitor_number(each, "cached_blocks") *
			      SL_BLOCK_BYTES)
				.text,
			count(reads).text,
			share(monitor_number(each, "read_hits"), reads).text,
			count(monitor_number(each, "seeks_saved")).text,
			share(monitor_number(each, "prefetch_wasted"),
			      monitor_number(each, "prefetched"))
				.text,
			reorganising(each).text);
	}
}

void monitor_print_words(const struct monitor_sample *sample, FILE *out)
{
	size_t i, j;

	for (i = 0; i < sample->count; i++) {
		const struct monitor_device *each = &sample->devices[i];

		fprintf(out, "\n%s:\n", each->name);
		for (j = 0; j < each->count; j++)
			fprintf(out, "  %-24s %s\n", each->words[j].key,
				each->words[j].value);
	}
}

/* A new table starts its counters from zero. */
static double growth(const struct monitor_device *before,
		     const struct monitor_device *after, const char *key)
{
	double now = monitor_number(after, key);
	double then = before ? monitor_number(before, key) : 0;

	return now >= then ? now - then : now;
}

static struct rates rates_of(const struct monitor_sample *earlier,
			     const struct monitor_device *after, double seconds)
{
	const struct monitor_device *before = monitor_find(earlier,
							   after->name);

	return (struct rates){
		.reads = growth(before, after, "reads") / seconds,
		.read_hits = growth(before, after, "read_hits") / seconds,
		.writes = growth(before, after, "writes") / seconds,
		.seeks = growth(before, after, "seeks") / seconds,
		.seeks_saved = growth(before, after, "seeks_saved") / seconds,
		.prefetched_bytes = growth(before, after, "prefetched") *
				    SL_BLOCK_BYTES / seconds,
		.wasted_bytes = growth(before, after, "prefetch_wasted") *
				SL_BLOCK_BYTES / seconds,
	};
}

#define RATES_ROW "%-*s %7s %6s %4s %6s %7s %7s %7s  %s\n"

void monitor_print_rates(const struct monitor_sample *before,
			 const struct monitor_sample *after, double seconds,
			 FILE *out)
{
	int width = name_width(after);
	size_t i;

	fprintf(out, RATES_ROW, width, "NAME", "STREAMS", "READ/s", "HITS",
		"SEEK/s", "SAVED/s", "AHEAD/s", "WASTE/s", "REORGANISING");
	for (i = 0; i < after->count; i++) {
		const struct monitor_device *each = &after->devices[i];
		struct rates rates = rates_of(before, each, seconds);
		const char *mode = monitor_text(each, "mode") ?: "-";

		if (!strcmp(mode, MONITOR_DETACHED) ||
		    !strcmp(mode, "degraded")) {
			fprintf(out, "%-*s %s\n", width, each->name, mode);
			continue;
		}
		fprintf(out, RATES_ROW, width, each->name,
			count(streams_of(each)).text, count(rates.reads).text,
			share(rates.read_hits, rates.reads).text,
			count(rates.seeks).text, count(rates.seeks_saved).text,
			bytes(rates.prefetched_bytes).text,
			bytes(rates.wasted_bytes).text,
			reorganising(each).text);
	}
}

struct json_object *monitor_rates_json(const struct monitor_sample *before,
				       const struct monitor_sample *after,
				       double seconds)
{
	struct json_object *root = monitor_json(after);
	struct json_object *devices = json_object_object_get(root, "devices");
	size_t i;

	for (i = 0; i < after->count; i++) {
		struct rates rates = rates_of(before, &after->devices[i],
					      seconds);
		struct json_object *object = doc_put_object(
			json_object_array_get_idx(devices, i), "per_second");

		doc_put_real(object, "reads", rates.reads);
		doc_put_real(object, "read_hits", rates.read_hits);
		doc_put_real(object, "writes", rates.writes);
		doc_put_real(object, "seeks", rates.seeks);
		doc_put_real(object, "seeks_saved", rates.seeks_saved);
		doc_put_real(object, "prefetched_bytes",
			     rates.prefetched_bytes);
		doc_put_real(object, "wasted_bytes", rates.wasted_bytes);
	}
	return root;
}
