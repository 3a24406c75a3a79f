/* SPDX-License-Identifier: GPL-2.0 */
/* cmocka, with the headers that it expects its users to include first. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#endif
