/* SPDX-License-Identifier: GPL-2.0 */
/* Builds JSON, and stores and loads it as files with a format and a version. */
#ifndef TEXT_DOCUMENT_H
#define TEXT_DOCUMENT_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Each adds to an object, or with a NULL @key appends to an array. */
void doc_put(struct json_object *parent, const char *key,
	     struct json_object *value);
void doc_put_u64(struct json_object *parent, const char *key, uint64_t value);
void doc_put_bool(struct json_object *parent, const char *key, bool value);
void doc_put_text(struct json_object *parent, const char *key,
		  const char *text);
struct json_object *doc_put_object(struct json_object *parent, const char *key);
struct json_object *doc_put_array(struct json_object *parent, const char *key);

/* Six digits, for reports, or all of them.  NAN becomes null. */
void doc_put_real(struct json_object *parent, const char *key, double value);
void doc_put_exact(struct json_object *parent, const char *key, double value);

/* @name is what the file's "format" says. */
struct doc_format {
	const char *name;
	uint32_t version;
	const char *made_by;
};

struct json_object *doc_create(const struct doc_format *format);

/* Releases @root. */
void doc_write(FILE *file, struct json_object *root);

/**
 * struct doc - a file being read
 * @status: an exit status.  The first fault is printed and sets it, and from
 *	then on values read as their minimum, so check it once at the end.
 */
struct doc {
	const char *path;
	struct json_object *root;
	int status;
};

void doc_load(struct doc *doc, const char *path,
	      const struct doc_format *format);

/* Releases the file and returns its status. */
int doc_finish(struct doc *doc);

__attribute__((format(printf, 2, 3))) void doc_fault(struct doc *doc,
						     const char *format, ...);

uint64_t doc_get_u64(struct doc *doc, struct json_object *object,
		     const char *key, uint64_t min, uint64_t max);
double doc_get_real(struct doc *doc, struct json_object *object,
		    const char *key, double min, double max);
const char *doc_get_text(struct doc *doc, struct json_object *object,
			 const char *key);

/* Sets *@length, which is 0 after a fault. */
struct json_object *doc_get_array(struct doc *doc, struct json_object *object,
				  const char *key, uint32_t min, uint32_t max,
				  uint32_t *length);

#endif
