/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* Words of the seekless target's status line that are there for userspace. */
#ifndef _UAPI_DM_SEEKLESS_H
#define _UAPI_DM_SEEKLESS_H

/* Ends the status of a target without an area, so that scripts find the key. */
#define DM_SEEKLESS_NO_AREA_STATUS "alis_state=off"

#endif
