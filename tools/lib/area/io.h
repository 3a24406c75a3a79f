/* SPDX-License-Identifier: GPL-2.0 */
/* Whole reads and writes of a block device or an image file. */
#ifndef AREA_IO_H
#define AREA_IO_H

#include <stddef.h>
#include <stdint.h>

/* Each returns 0 or a negative errno; -ENODATA if the device ends too soon. */
int area_read(int fd, uint64_t sector, void *data, size_t bytes);
int area_write(int fd, uint64_t sector, const void *data, size_t bytes);
int area_device_sectors(int fd, uint64_t *sectors);

/* Returns an exit status, having said why if it is not EXIT_OK. */
int area_open_device(const char *path, int flags, int *fd, uint64_t *sectors);

#endif
