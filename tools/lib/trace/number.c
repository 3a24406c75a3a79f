// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <strings.h>
#include <time.h>

#include "number.h"

#define MAX_POWER_OF_TEN 19

const char *const number_lacks_unit = "has no unit";
static const char not_a_number[] = "is not a number";
static const char too_large[] = "is too large";
static const char doubtful[] =
	"may have a fraction or a thousands separator; write numbers without separators, and with a decimal point";

/* "KB" and "blocks" are missing on purpose: each has more than one size. */
static const struct {
	enum quantity quantity;
	u64 unit;
	const char *words[7];
} units[] = {
	{ QUANTITY_TIME, 1, { "ns", "nsec", "nsecs", "nanos", "nanoseconds" } },
	{ QUANTITY_TIME, 100, { "100ns", "filetime" } },
	{ QUANTITY_TIME,
	  NSEC_PER_USEC,
	  { "us", "\xc2\xb5s", "\xce\xbcs", "usec", "usecs", "micros",
	    "microseconds" } },
	{ QUANTITY_TIME,
	  NSEC_PER_MSEC,
	  { "ms", "msec", "msecs", "millis", "milliseconds" } },
	{ QUANTITY_TIME,
	  NSEC_PER_SEC,
	  { "s", "sec", "secs", "second", "seconds" } },
	{ QUANTITY_BYTES, 1, { "b", "byte", "bytes" } },
	{ QUANTITY_BYTES, 512, { "sector", "sectors", "lba" } },
	{ QUANTITY_BYTES, BIT(10), { "k", "kib" } },
	{ QUANTITY_BYTES, BIT(20), { "mib" } },
	{ QUANTITY_BYTES, BIT(30), { "gib" } },
};

/* A value of @digits times ten to the @exponent. */
struct decimal {
	u64 digits;
	int exponent;
};

u64 number_unit(enum quantity quantity, const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		const char *const *words = units[i].words;

		if (units[i].quantity != quantity)
			continue;
		for (size_t w = 0; w < ARRAY_SIZE(units->words); w++)
			if (words[w] && !strcasecmp(word, words[w]))
				return units[i].unit;
	}
	return 0;
}

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Digits that no longer fit are dropped. */
static const char *read_digits(const char *text, struct decimal *number,
			       bool fraction)
{
	struct decimal read = *number;

	for (; is_digit(*text); text++) {
		if (read.digits < U64_MAX / 10) {
			read.digits = read.digits * 10 + (*text - '0');
			read.exponent -= fraction;
		} else {
			read.exponent += !fraction;
		}
	}
	*number = read;
	return text;
}

static const char *read_exponent(const char *text, struct decimal *number)
{
	char *end;
	long exponent;

	if ((*text != 'e' && *text != 'E') ||
	    !is_digit(text[1 + (text[1] == '+' || text[1] == '-')]))
		return text;
	exponent = strtol(text + 1, &end, 10);
	number->exponent += clamp_t(long, exponent, -999, 999);
	return end;
}

static const char *scale(struct decimal number, u64 unit, bool must_be_whole,
			 u64 *value)
{
	u64 divisor = 1, part = 0;

	for (; number.exponent > 0; number.exponent--)
		if (__builtin_mul_overflow(number.digits, 10, &number.digits))
			return too_large;
	for (; number.exponent < -MAX_POWER_OF_TEN; number.exponent++)
		number.digits /= 10;
	for (; number.exponent < 0 && unit % 10 == 0; number.exponent++)
		unit /= 10;
	for (; number.exponent < 0; number.exponent++)
		divisor *= 10;
	if (divisor > 1) {
		u64 rest = number.digits % divisor;
		double exact = (double)rest * unit / divisor;

		part = exact + 0.5;
		if (must_be_whole && fabs(exact - part) > 1e-6)
			return "is not a whole number of bytes";
		number.digits /= divisor;
	}
	if (__builtin_mul_overflow(number.digits, unit, value) ||
	    __builtin_add_overflow(*value, part, value))
		return too_large;
	return NULL;
}

/* Returns the seconds east of UTC that "Z", "+01:00" or "-0500" stand for. */
static bool read_zone(const char *text, long *east_s)
{
	struct tm zone = {};

	if (*text)
		text = strptime(text, " %z", &zone);
	*east_s = zone.tm_gmtoff;
	return text && !*text;
}

static const char *parse_date(const char *text, u64 *value)
{
	static const char not_a_date[] =
		"is neither a number nor a time like 2024-05-31T13:45:10.25";
	struct decimal fraction = {};
	struct tm date = {};
	long east_s;

	text = strptime(text, "%Y-%m-%d", &date) ?:
		       strptime(text, "%Y/%m/%d", &date);
	if (text && *text)
		text = strptime(text + 1, "%H:%M:%S", &date);
	if (text && (*text == '.' || *text == ','))
		text = read_digits(text + 1, &fraction, true);
	if (!text || !read_zone(text, &east_s) || date.tm_year < 70 ||
	    date.tm_year > 500)
		return not_a_date;
	scale(fraction, NSEC_PER_SEC, false, value);
	*value += (u64)(timegm(&date) - east_s) * NSEC_PER_SEC;
	return NULL;
}

static bool is_mark(char c)
{
	return c == '.' || c == ',';
}

static char other_mark(char mark)
{
	return mark == '.' ? ',' : '.';
}

static bool is_group(const char *text)
{
	return *text && is_digit(text[1]) && is_digit(text[2]) &&
	       is_digit(text[3]) && !is_digit(text[4]);
}

/**
 * struct reading - a number being read
 * @at: the first character that is not in @number yet
 * @counts: the unit is so small that a fraction would make no sense
 */
struct reading {
	const char *text;
	const char *at;
	struct decimal number;
	enum quantity quantity;
	bool counts;
	struct notation *notation;
};

static const char *learn_decimal_mark(struct notation *notation, char mark)
{
	if (notation->decimal_mark ? notation->decimal_mark != mark :
				     mark == ',' && notation->assumed_point)
		return "does not go with the decimal mark or thousands separator of the numbers before it";
	notation->decimal_mark = mark;
	return NULL;
}

/* Whether the separator could as well stand between thousands. */
static bool may_be_grouped(const struct reading *reading)
{
	const char *text = reading->text, *at = reading->at;

	return strchr(".,' ", *at) && at > text && at - text <= 3 &&
	       *text != '0' && is_group(at) && at[4] != 'e' && at[4] != 'E';
}

static bool must_be_grouped(const struct reading *reading)
{
	const char *at = reading->at;

	return !is_mark(*at) || is_mark(at[4]) ||
	       reading->notation->decimal_mark == other_mark(*at) ||
	       (reading->counts && !at[4] && strcmp(at + 1, "000"));
}

static const char *read_groups(struct reading *reading)
{
	char separator = *reading->at;

	while (*reading->at == separator && is_group(reading->at))
		reading->at = read_digits(reading->at + 1, &reading->number,
					  false);
	if (!is_mark(separator))
		return NULL;
	return learn_decimal_mark(reading->notation, other_mark(separator));
}

static const char *read_fraction(struct reading *reading)
{
	struct notation *notation = reading->notation;
	bool proves_mark = !may_be_grouped(reading);
	char mark = *reading->at;

	reading->at = read_digits(reading->at + 1, &reading->number, true);
	if (reading->at - reading->text == 1)
		return not_a_number;
	if (proves_mark || notation->decimal_mark)
		return learn_decimal_mark(notation, mark);
	if (mark == ',' || reading->quantity == QUANTITY_BYTES)
		return doubtful;
	notation->assumed_point = true;
	return NULL;
}

/*
 * A spreadsheet saves a long number as it shows it, with six digits or fewer.
 * Programs write 1e+05 for an exact number too, so that does not count.
 */
static bool is_rounded(struct decimal mantissa, struct decimal number)
{
	int power = number.exponent - mantissa.exponent;

	return number.exponent > 0 && power >= (mantissa.exponent ? 5 : 11);
}

static const char *read_rest(struct reading *reading)
{
	const char *text = reading->text, *problem = NULL;
	struct decimal mantissa;
	char *end;

	if (*text == '-' && is_digit(text[1]))
		return "is negative";
	if (reading->at == text && !is_mark(*text))
		return not_a_number;
	if (!strncasecmp(text, "0x", 2)) {
		reading->number.digits = strtoull(text, &end, 16);
		reading->at = end;
		return NULL;
	}
	if (may_be_grouped(reading) && must_be_grouped(reading))
		problem = read_groups(reading);
	if (!problem && is_mark(*reading->at))
		problem = read_fraction(reading);
	mantissa = reading->number;
	reading->at = read_exponent(reading->at, &reading->number);
	reading->notation->rounded = is_rounded(mantissa, reading->number);
	return problem;
}

static const char *parse_unusual(struct reading *reading, u64 unit, u64 *value)
{
	const char *problem;

	if (reading->quantity == QUANTITY_TIME && strchr(reading->at, ':'))
		return parse_date(reading->text, value);
	problem = read_rest(reading);
	if (problem)
		return problem;
	if (*reading->at) {
		unit = number_unit(reading->quantity,
				   reading->at + (*reading->at == ' '));
		if (!unit)
			return "is not a plain number, or has an unknown unit";
	}
	if (!unit)
		return number_lacks_unit;
	return scale(reading->number, unit, reading->quantity == QUANTITY_BYTES,
		     value);
}

const char *number_parse(const char *text, enum quantity quantity, u64 unit,
			 struct notation *notation, u64 *value)
{
	struct decimal number = {};
	const char *at;

	notation->rounded = false;
	text += *text == '+';
	at = read_digits(text, &number, false);
	if (*at == '.' && at > text && unit && quantity == QUANTITY_TIME &&
	    notation->decimal_mark == '.') {
		struct decimal time = number;

		/* The usual case, spared the tests for the unusual ones. */
		if (!*read_digits(at + 1, &time, true))
			return scale(time, unit, false, value);
	}
	if (*at || at == text || !unit || number.exponent) {
		struct reading reading = {
			.text = text,
			.at = at,
			.number = number,
			.quantity = quantity,
			.counts = quantity == QUANTITY_BYTES && unit <= 512,
			.notation = notation,
		};

		return parse_unusual(&reading, unit, value);
	}
	return __builtin_mul_overflow(number.digits, unit, value) ? too_large :
								    NULL;
}

bool number_is_digits(const char *text)
{
	return *text && !text[strspn(text, "0123456789")];
}

bool number_parse_hex(const char *text, u32 *value)
{
	size_t digits;

	if (!strncasecmp(text, "0x", 2))
		text += 2;
	digits = strspn(text, "0123456789abcdefABCDEF");
	if (!digits || digits > 8 || text[digits])
		return false;
	*value = strtoul(text, NULL, 16);
	return true;
}
