/* SPDX-License-Identifier: GPL-2.0 */
/* Collects the reason that mapper_error() gives. */
#ifndef MAPPER_ERROR_H
#define MAPPER_ERROR_H

#include <stdbool.h>

/* Call before an operation, and afterwards with its result. */
void mapper_error_watch(void);
int mapper_error_note(int error);

/* Keeps the reason while the failed operation is being undone. */
void mapper_error_hold(bool hold);

#endif
