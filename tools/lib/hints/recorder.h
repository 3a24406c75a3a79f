/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HINTS_RECORDER_H
#define HINTS_RECORDER_H

#include "list.h"

/*
 * Runs the command and fills @list with what the disk was asked for.  Returns
 * false, having said why, if there is no list.
 */
bool hints_record(char **argv, struct hints_list *list, int *exit_status);

#endif
