// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <strings.h>

#include <lib/text/lines.h>

#include "alloc.h"
#include "columns.h"

#define MAX_NAME_BYTES 64
#define MAX_NAME_WORDS 8
#define SEPARATORS ",;\t| "

/* Names are in lower case, without what stood between their words. */
static const struct meaning {
	enum role role;
	bool vague;
	u64 unit;
	const char *names;
} meanings[] = {
	{ ROLE_TIME, false, 0,
	  "time timestamp ts starttime issue issued issuetime arrival arrivaltime submit submittime datetime" },
	{ ROLE_TIME, true, 0, "t start when date elapsed" },
	{ ROLE_OFFSET, false, 0, "offset address addr startoffset" },
	{ ROLE_OFFSET, false, 512, "sector startsector lba startlba slba" },
	{ ROLE_OFFSET, true, 512, "lbn" },
	{ ROLE_OFFSET, true, 0, "block blockno blkno pos position off" },
	{ ROLE_OFFSET, true, 0, "start" },
	{ ROLE_SIZE, false, 0, "size length len iosize requestsize reqsize" },
	{ ROLE_SIZE, false, 1, "bytes nbytes numbytes bytecount" },
	{ ROLE_SIZE, false, 512,
	  "sectors nsectors nrsector nrsectors numsectors sectorcount" },
	{ ROLE_SIZE, true, 0, "blocks nblocks count bs blocksize" },
	{ ROLE_RESPONSE, false, 0,
	  "response responsetime resp resptime latency lat" },
	{ ROLE_RESPONSE, true, 0, "duration servicetime rt" },
	{ ROLE_END_TIME, false, 0,
	  "complete completed completion completiontime completetime endtime" },
	{ ROLE_END_TIME, true, 0, "end done finish" },
	{ ROLE_OP, false, 0,
	  "op opcode operation optype iotype rw rwbs readwrite direction" },
	{ ROLE_OP, true, 0, "type dir action cmd command kind mode" },
	{ ROLE_IS_WRITE, false, 0, "iswrite write" },
	{ ROLE_IS_READ, false, 0, "isread read" },
	{ ROLE_HOST, false, 0, "hostname host" },
	{ ROLE_DEVICE, false, 0,
	  "device dev deviceid disk disknumber diskid volume volumeid lun asu" },
	{ ROLE_DEVICE, true, 0, "file filename" },
};

/* Formats whose columns and units are fixed, so that they need no header. */
static const struct fixed_format {
	const char *name;
	const char *header;
	u32 count;
	u64 time_unit_ns;
	bool has_extra_fields;
} fixed_formats[] = {
	{ "MSR Cambridge",
	  "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime", 7, 100,
	  false },
	{ "SPC", "ASU,LBA,Size,Opcode,Timestamp", 5, NSEC_PER_SEC, true },
};

/* Undoes RFC 4180 quoting in place.  Returns what follows, or NULL. */
static char *unquote(char *field)
{
	char *in = field + 1, *out = field;

	for (; *in != '"' || in[1] == '"'; in++) {
		if (!*in)
			return NULL;
		in += *in == '"';
		*out++ = *in;
	}
	*out = '\0';
	return in + 1;
}

/* Most fields are bare, and trimming each would cost a third of the time. */
static char *trim_field(char *field, const char *end)
{
	if (end > field && (signed char)*field > ' ' &&
	    (signed char)end[-1] > ' ')
		return field;
	return text_trim(field);
}

u32 columns_split(char *line, char separator, char *fields[MAX_COLUMNS])
{
	for (u32 count = 0; count < MAX_COLUMNS;) {
		char *end;
		bool last;

		while (*line == ' ')
			line++;
		end = *line == '"' ? unquote(line) : line;
		if (!end) {
			fields[count] = NULL;
			return 0;
		}
		while (*end && *end != separator)
			end++;
		last = !*end;
		*end = '\0';
		fields[count++] = trim_field(line, end);
		if (last)
			return count;
		line = end + 1;
	}
	return MAX_COLUMNS;
}

/* "Start time (ms)", "start_time_ms" and "startTimeMs" have the same words. */
struct name {
	char letters[MAX_NAME_BYTES + 1];
	u32 starts[MAX_NAME_WORDS];
	u32 nr_words;
};

static bool split_name(const char *text, struct name *name)
{
	u32 length = 0;
	u8 previous = 0;

	*name = (struct name){};
	for (; *text; previous = *text++) {
		u8 c = *text;
		bool continues = isalnum(previous) || previous > 127;

		if (!isalnum(c) && c <= 127)
			continue;
		if (length == MAX_NAME_BYTES ||
		    name->nr_words == MAX_NAME_WORDS)
			return false;
		if (!continues || (islower(previous) && isupper(c) &&
				   strncmp(text - 1, "iB", 2)))
			name->starts[name->nr_words++] = length;
		name->letters[length++] = tolower(c);
	}
	return length;
}

static bool is_listed(const char *list, const char *word, size_t length)
{
	while (*list) {
		size_t listed = strcspn(list, " ");

		if (listed == length && !memcmp(list, word, length))
			return true;
		list += listed + !!list[listed];
	}
	return false;
}

/* Whether @name has @meaning, with perhaps a unit as its last or first word. */
static bool means(const struct name *name, const struct meaning *meaning,
		  u64 *unit)
{
	enum quantity quantity = role_quantity(meaning->role);
	u32 last = name->starts[name->nr_words - 1], second = name->starts[1];
	const char *letters = name->letters;
	char first[MAX_NAME_BYTES + 1];

	*unit = meaning->unit;
	if (is_listed(meaning->names, letters, strlen(letters)))
		return true;
	if (name->nr_words < 2 || meaning->role >= NUMERIC_ROLES)
		return false;

	/* A unit of unknown size names the column, and is then asked for. */
	*unit = number_unit(quantity, letters + last);
	if ((*unit || (quantity == QUANTITY_BYTES &&
		       is_listed("kb mb block blocks pages", letters + last,
				 strlen(letters + last)))) &&
	    is_listed(meaning->names, letters, last))
		return true;

	snprintf(first, second + 1, "%s", letters);
	*unit = number_unit(quantity, first);
	return *unit && is_listed(meaning->names, letters + second,
				  strlen(letters + second));
}

static void claim(struct columns *columns, const struct meaning *meaning,
		  u32 index, u64 unit)
{
	struct column *column = &columns->of[meaning->role];

	columns->nr_roles += !column->present;
	if (!column->present || column->vague > meaning->vague)
		*column = (struct column){
			.present = true,
			.vague = meaning->vague,
			.index = index,
			.unit = unit,
		};
	else if (column->vague == meaning->vague)
		column->rival = index + 1;
}

static void name_column(struct columns *columns, u32 index, const char *text)
{
	struct name name;
	u64 unit;

	if (!split_name(text, &name))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++) {
		if (means(&name, &meanings[i], &unit)) {
			claim(columns, &meanings[i], index, unit);
			return;
		}
	}
}

static void name_columns(struct columns *columns, const char *header,
			 char separator)
{
	char *copy = need_memory(strdup(header)), *fields[MAX_COLUMNS];

	*columns = (struct columns){ .format = "CSV", .separator = separator };
	columns->count = columns_split(copy, separator, fields);
	for (u32 i = 0; i < columns->count; i++)
		name_column(columns, i, fields[i]);
	free(copy);
}

/* Supplies the units that the format's specification fixes. */
static void adopt_format(struct columns *columns,
			 const struct fixed_format *format)
{
	columns->format = format->name;
	if (format->has_extra_fields)
		columns->count = MAX_COLUMNS;
	for (enum role role = 0; role < NUMERIC_ROLES; role++) {
		bool is_time = role_quantity(role) == QUANTITY_TIME;

		if (!columns->of[role].unit)
			columns->of[role].unit = is_time ?
							 format->time_unit_ns :
							 1;
	}
}

/* Whether @line has all of the format's names, in any order or spelling. */
static bool has_names_of(const struct fixed_format *format, const char *line,
			 char separator)
{
	char *copy = need_memory(strdup(line)), *fields[MAX_COLUMNS];
	u32 count = columns_split(copy, separator, fields), found = 0;
	char names[MAX_NAME_BYTES + 1] = "";
	struct name name;

	for (u32 i = 0; format->header[i]; i++)
		names[i] = format->header[i] == ',' ?
				   ' ' :
				   tolower(format->header[i]);
	for (u32 i = 0; i < count; i++)
		found += split_name(fields[i], &name) &&
			 is_listed(names, name.letters, strlen(name.letters));
	free(copy);
	return found == format->count;
}

bool columns_from_header(struct columns *columns, const char *line)
{
	line += *line == '#';
	*columns = (struct columns){};
	for (const char *each = SEPARATORS; *each; each++) {
		struct columns tried;

		name_columns(&tried, line, *each);
		if (tried.nr_roles > columns->nr_roles)
			*columns = tried;
		/* Blanks separate only if nothing else does. */
		if (columns->nr_roles >= 2)
			break;
	}
	for (size_t i = 0; i < ARRAY_SIZE(fixed_formats); i++)
		if (has_names_of(&fixed_formats[i], line, columns->separator))
			adopt_format(columns, &fixed_formats[i]);
	return !columns_missing(columns);
}

char columns_separator(const char *line)
{
	/* Commas come late, since they may be decimal. */
	for (const char *each = "\t;|,"; *each; each++) {
		const char *first = strchr(line, *each);

		if (first && strchr(first + 1, *each))
			return *each;
	}
	return ' ';
}

static bool is_either(const char *field, const char *a, const char *b)
{
	return !strcasecmp(field, a) || !strcasecmp(field, b);
}

/*
 * Other headerless tables have five or seven fields too, so the test is
 * strict: MSR has a name second, and SPC a small unit number first.
 */
static const struct fixed_format *format_of_row(char **fields, u32 count)
{
	while (count && !*fields[count - 1])
		count--;
	if (count < 5 || !isdigit((u8)*fields[0]) || !isdigit((u8)*fields[2]) ||
	    !isdigit((u8)*fields[4]))
		return NULL;
	if (count >= 7 && is_either(fields[3], "Read", "Write") &&
	    fields[1][strspn(fields[1], "0123456789.")])
		return &fixed_formats[0];
	if (is_either(fields[3], "R", "W") && isdigit((u8)*fields[1]) &&
	    strtod(fields[0], NULL) == (u16)atoi(fields[0]))
		return &fixed_formats[1];
	return NULL;
}

bool columns_from_row(struct columns *columns, const char *line)
{
	char *copy = need_memory(strdup(line)), *fields[MAX_COLUMNS];
	char separator = columns_separator(line);
	u32 count = columns_split(copy, separator, fields);
	const struct fixed_format *format = format_of_row(fields, count);

	free(copy);
	if (!format)
		return false;
	name_columns(columns, format->header, ',');
	columns->separator = separator;
	columns->count = count;
	adopt_format(columns, format);
	return true;
}

const char *columns_missing(const struct columns *columns)
{
	const struct column *of = columns->of;

	if (!of[ROLE_OFFSET].present)
		return "column for the offset, such as offset_bytes or sector";
	if (!of[ROLE_SIZE].present)
		return "column for the size, such as size_bytes or sectors";
	if (!of[ROLE_OP].present && !of[ROLE_IS_WRITE].present &&
	    !of[ROLE_IS_READ].present)
		return "column that tells reads from writes, such as op";
	return NULL;
}
