// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include <lib/text/report.h>
#include <lib/trace/alloc.h>

#include "document.h"
#include "lines.h"
#include "print.h"

#define MAX_FILE_BYTES (64 << 20)

void doc_put(struct json_object *parent, const char *key,
	     struct json_object *value)
{
	if (key ? json_object_object_add(need_memory(parent), key, value) :
		  json_object_array_add(need_memory(parent), value))
		need_memory(NULL);
}

void doc_put_u64(struct json_object *parent, const char *key, uint64_t value)
{
	doc_put(parent, key, need_memory(json_object_new_uint64(value)));
}

void doc_put_bool(struct json_object *parent, const char *key, bool value)
{
	doc_put(parent, key, need_memory(json_object_new_boolean(value)));
}

void doc_put_text(struct json_object *parent, const char *key, const char *text)
{
	char *copy = need_memory(strdup(text));

	text_make_printable(copy);
	doc_put(parent, key, need_memory(json_object_new_string(copy)));
	free(copy);
}

struct json_object *doc_put_object(struct json_object *parent, const char *key)
{
	struct json_object *object = need_memory(json_object_new_object());

	doc_put(parent, key, object);
	return object;
}

struct json_object *doc_put_array(struct json_object *parent, const char *key)
{
	struct json_object *array = need_memory(json_object_new_array());

	doc_put(parent, key, array);
	return array;
}

static void put_digits(struct json_object *parent, const char *key,
		       double value, int digits)
{
	char text[32];

	if (!isfinite(value)) {
		doc_put(parent, key, NULL);
		return;
	}
	snprintf(text, sizeof(text), "%.*g", digits, value);
	doc_put(parent, key,
		need_memory(json_object_new_double_s(value, text)));
}

void doc_put_real(struct json_object *parent, const char *key, double value)
{
	if (fabs(value) >= 1e5)
		put_digits(parent, key, round(value), 17);
	else
		put_digits(parent, key, value, 6);
}

void doc_put_exact(struct json_object *parent, const char *key, double value)
{
	put_digits(parent, key, value, 17);
}

struct json_object *doc_create(const struct doc_format *format)
{
	struct json_object *root = json_object_new_object();

	doc_put_text(root, "format", format->name);
	doc_put_u64(root, "version", format->version);
	return root;
}

static bool is_array(struct json_object *value)
{
	return json_object_is_type(value, json_type_array);
}

/* Whether @value is an array, or an object with one in it. */
static bool needs_lines(struct json_object *value)
{
	struct json_object_iter each;

	if (!json_object_is_type(value, json_type_object))
		return is_array(value);
	json_object_object_foreachC(value, each)
		if (is_array(each.val))
			return true;
	return false;
}

/* A record a line: a third of the size of indented JSON, and easier to read. */
static void write_value(FILE *file, struct json_object *value, int depth)
{
	struct json_object_iter each;
	const char *before = "";

	if (depth && !needs_lines(value)) {
		fputs(json_object_to_json_string_ext(value, 0), file);
		return;
	}
	fputc(is_array(value) ? '[' : '{', file);
	if (is_array(value)) {
		for (size_t i = 0; i < json_object_array_length(value); i++) {
			fprintf(file, "%s\n%*s", i ? "," : "", depth + 1, "");
			write_value(file, json_object_array_get_idx(value, i),
				    depth + 1);
		}
	} else {
		json_object_object_foreachC(value, each) {
			fprintf(file, "%s\n%*s\"%s\": ", before, depth + 1, "",
				each.key);
			write_value(file, each.val, depth + 1);
			before = ",";
		}
	}
	fprintf(file, "\n%*s%c", depth, "", is_array(value) ? ']' : '}');
}

void doc_write(FILE *file, struct json_object *root)
{
	write_value(file, root, 0);
	fputc('\n', file);
	json_object_put(root);
}

void doc_fault(struct doc *doc, const char *format, ...)
{
	char fault[256];
	va_list args;

	if (doc->status)
		return;
	va_start(args, format);
	vsnprintf(fault, sizeof(fault), format, args);
	va_end(args);
	text_make_printable(fault);
	doc->status = fail(EXIT_BAD_INPUT, "%s: %s", doc->path, fault);
}

/* Returns why the file holds no JSON, or NULL. */
static const char *parse_lines(struct doc *doc, struct lines *lines,
			       struct json_tokener *tokener)
{
	size_t bytes = 0;
	char *line;
	int more = 0;

	while (!doc->root && (more = lines_next(lines, &line)) > 0) {
		enum json_tokener_error error;

		bytes += strlen(line) + 1;
		if (bytes > MAX_FILE_BYTES)
			return "the file is larger than 64 MiB";
		line = text_trim(line);
		if (text_is_filler(line))
			continue;
		doc->root = json_tokener_parse_ex(tokener, line, strlen(line));
		error = json_tokener_get_error(tokener);
		if (error == json_tokener_continue) {
			doc->root = json_tokener_parse_ex(tokener, "\n", 1);
			error = json_tokener_get_error(tokener);
		}
		if (error != json_tokener_continue && !doc->root)
			return "it is not valid JSON";
	}
	if (doc->root)
		return NULL;
	return more ? lines_strerror(more) : "it ends too soon";
}

static void check_format(struct doc *doc, const struct doc_format *format)
{
	const char *name = json_object_get_string(
		json_object_object_get(doc->root, "format"));
	uint64_t version;

	if (!name || strcmp(name, format->name))
		doc_fault(doc, "this is no %s file; '%s' makes one",
			  format->name, format->made_by);
	version = doc_get_u64(doc, doc->root, "version", 1, UINT32_MAX);
	if (version > format->version)
		doc_fault(
			doc,
			"this is version %" PRIu64
			" of %s, and version %u is the newest known; upgrade seekless",
			version, format->name, format->version);
}

void doc_load(struct doc *doc, const char *path,
	      const struct doc_format *format)
{
	struct lines *lines = lines_open(path);
	struct json_tokener *tokener;
	const char *fault;

	*doc = (struct doc){ .path = path };
	if (!lines) {
		doc->status = fail(errno == ENOENT ? EXIT_NOT_FOUND :
						     EXIT_FAILED,
				   "cannot open %s: %s", path, strerror(errno));
		return;
	}
	tokener = need_memory(json_tokener_new());
	fault = parse_lines(doc, lines, tokener);
	if (fault)
		doc_fault(doc, "line %" PRIu64 ": %s; '%s' makes a %s file",
			  lines_number(lines), fault, format->made_by,
			  format->name);
	else
		check_format(doc, format);
	json_tokener_free(tokener);
	lines_close(lines);
}

int doc_finish(struct doc *doc)
{
	json_object_put(doc->root);
	return doc->status;
}

uint64_t doc_get_u64(struct doc *doc, struct json_object *object,
		     const char *key, uint64_t min, uint64_t max)
{
	struct json_object *member = json_object_object_get(object, key);
	uint64_t value = json_object_get_uint64(member);
	double real = json_object_get_double(member);
	bool whole = json_object_is_type(member, json_type_int) ||
		     (json_object_is_type(member, json_type_double) &&
		      real == floor(real));

	if (!whole || real < 0 || value < min || value > max)
		doc_fault(doc,
			  "\"%s\" must be a whole number from %" PRIu64
			  " to %" PRIu64,
			  key, min, max);
	return doc->status ? min : value;
}

double doc_get_real(struct doc *doc, struct json_object *object,
		    const char *key, double min, double max)
{
	struct json_object *member = json_object_object_get(object, key);
	double value = json_object_get_double(member);

	if ((!json_object_is_type(member, json_type_int) &&
	     !json_object_is_type(member, json_type_double)) ||
	    !(value >= min && value <= max))
		doc_fault(doc, "\"%s\" must be a number from %g to %g", key,
			  min, max);
	return doc->status ? min : value;
}

const char *doc_get_text(struct doc *doc, struct json_object *object,
			 const char *key)
{
	struct json_object *member = json_object_object_get(object, key);

	if (!json_object_is_type(member, json_type_string))
		doc_fault(doc, "\"%s\" must be a string", key);
	return doc->status ? "" : json_object_get_string(member);
}

struct json_object *doc_get_array(struct doc *doc, struct json_object *object,
				  const char *key, uint32_t min, uint32_t max,
				  uint32_t *length)
{
	struct json_object *member = json_object_object_get(object, key);

	if (!is_array(member) || json_object_array_length(member) < min ||
	    json_object_array_length(member) > max)
		doc_fault(doc, "\"%s\" must be a list of %u to %u entries", key,
			  min, max);
	*length = doc->status ? 0 : json_object_array_length(member);
	return member;
}
