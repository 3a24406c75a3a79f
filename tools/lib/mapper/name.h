/* SPDX-License-Identifier: GPL-2.0 */
/* The \xNN form in which udev, dmsetup and the configuration keep names. */
#ifndef MAPPER_NAME_H
#define MAPPER_NAME_H

#include <stdbool.h>
#include <stddef.h>

/* Room for any device-mapper name, even with every byte escaped. */
#define MAPPER_SHOWN_BYTES 512

/*
 * Escapes all that udev does not allow in a name, except for "/" and escapes
 * that are there already.  Returns false if the result does not fit.
 */
bool mapper_name_escape(const char *text, char *escaped, size_t bytes);

/* Gives the name as its owner typed it, if that is printable UTF-8. */
void mapper_name_show(const char *name, char shown[MAPPER_SHOWN_BYTES]);

#endif
