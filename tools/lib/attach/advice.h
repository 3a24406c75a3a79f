/* SPDX-License-Identifier: GPL-2.0 */
/* Warnings about what the administrator must do next. */
#ifndef ATTACH_ADVICE_H
#define ATTACH_ADVICE_H

#include <lib/block/block.h>

/* Each says how to point LVM at the right device, if @disk is its PV. */
void attach_advise_lvm_after_attach(const struct block *disk, const char *name);
void attach_advise_lvm_after_detach(const struct block *disk, const char *top);

/* The initramfs has its own copy of the configuration. */
void attach_remind_of_initramfs(void);

#endif
