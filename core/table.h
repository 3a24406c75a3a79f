/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_TABLE_H
#define SEEKLESS_TABLE_H

#include "engine.h"

/* Allocates the policies that the words name and sets the tunables. */
int sl_table_parse(struct sl_engine *engine, unsigned int argc, char **argv,
		   const char **reason);

#endif
