/* SPDX-License-Identifier: GPL-2.0 */
/* A request-based disk, /dev/emu<n>, with the timing of a modelled drive. */
#ifndef EMU_DEVICE_H
#define EMU_DEVICE_H

#include <linux/blkdev.h>

#include "disk/drive.h"

struct emu_device;

int emu_devices_init(void);
void emu_devices_exit(void);

/* @store keeps the data and must outlive the device.  May return ERR_PTR(). */
struct emu_device *emu_device_create(struct block_device *store,
				     const struct disk_model *model);
void emu_device_destroy(struct emu_device *device);

dev_t emu_device_number(const struct emu_device *device);
struct disk_counters emu_device_counters(struct emu_device *device);
void emu_device_drop_cache(struct emu_device *device);

#endif
