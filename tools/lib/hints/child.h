/* SPDX-License-Identifier: GPL-2.0 */
/* The user's command, run so that it seems to be the one that was typed. */
#ifndef HINTS_CHILD_H
#define HINTS_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

/* The shell's statuses for a command that did not start. */
#define CHILD_CANNOT_RUN 126
#define CHILD_NOT_FOUND 127

/* With @stopped it waits for SIGCONT first.  Returns -1, having said why. */
pid_t child_start(char **argv, bool stopped);

/* Whether it has ended; it must still be waited for. */
bool child_ended(pid_t pid);

int child_wait(pid_t pid);

/* A status of waitpid() as the shell would report it. */
int child_exit_status(int wait_status);

#endif
