/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MONITOR_JOB_H
#define MONITOR_JOB_H

/*
 * The whole of a command that sends the message argv[0] to dm-alis, and waits
 * for the work that this starts.  Returns an exit status.
 */
int monitor_run_job(int argc, char **argv);

#endif
