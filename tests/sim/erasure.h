/* SPDX-License-Identifier: GPL-2.0 */
/* Searching the area's bytes for data that should have been erased. */
#ifndef TESTS_SIM_ERASURE_H
#define TESTS_SIM_ERASURE_H

#include <sim/faults.h>

#include "clients.h"

/* Only slots that have been written are searched. */
void erasure_note_write(struct rig *rig, const struct sim_command *command);

/* The area must hold no version of any sector of @extent. */
void erasure_check_gone(struct rig *rig, struct extent extent);

/* It must hold no sector that differs from its home. */
void erasure_check_current(struct rig *rig);

#endif
