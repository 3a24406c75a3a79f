// SPDX-License-Identifier: GPL-2.0
#include <sys/sysmacros.h>
#include <unistd.h>

#include <lib/replay/direct.h>
#include <sim/random.h>
#include <lib/trace/alloc.h>
#include <lib/trace/trace.h>

#include "device.h"

#define USUAL_TAGS 32
#define SPIN_NS (200 * NSEC_PER_USEC)

/* A partition has its queue and its device one folder up. */
static void read_attribute(dev_t number, const char *name, char *value,
			   int size)
{
	*value = '\0';
	for (int up = 0; up < 2 && !*value; up++) {
		char path[128];
		FILE *file;

		snprintf(path, sizeof(path), "/sys/dev/block/%u:%u/%s%s",
			 major(number), minor(number), up ? "../" : "", name);
		file = fopen(path, "re");
		if (!file)
			continue;
		if (!fgets(value, size, file))
			*value = '\0';
		fclose(file);
	}
}

int probe_open(struct probe_device *device, const char *path)
{
	struct direct_device direct;
	int status = direct_open(&direct, path, false);
	char value[32];

	if (status)
		return status;
	*device = (struct probe_device){
		.sectors = direct.sectors,
		.block_sectors = max(direct.block_sectors, SL_BLOCK_SECTORS),
		/* A second probe must not find the first in the drive's cache. */
		.random = direct_now_ns(),
		.fd = direct.fd,
		.buffer = direct_buffer(PROBE_MAX_READ_SECTORS),
	};
	read_attribute(direct.number, "device/queue_depth", value,
		       sizeof(value));
	device->tags = atoi(value) > 0 ? atoi(value) : USUAL_TAGS;
	read_attribute(direct.number, "queue/write_cache", value,
		       sizeof(value));
	device->write_cache = !strcmp(value, "write back\n");
	return EXIT_OK;
}

void probe_open_model(struct probe_device *device,
		      const struct disk_model *model)
{
	*device = (struct probe_device){
		.sectors = model->sectors,
		.block_sectors = SL_BLOCK_SECTORS,
		.tags = model->tags,
		.write_cache = model->write_cache_sectors,
		.random = model->seed,
		.fd = -1,
	};
	ALLOCATE(device->drive, 1);
	device->error = disk_init(device->drive, model);
}

void probe_close(struct probe_device *device)
{
	if (device->fd >= 0)
		close(device->fd);
	free(device->buffer);
	free(device->drive);
}

u64 probe_now_ns(const struct probe_device *device)
{
	return device->drive ? device->drive_now_ns : direct_now_ns();
}

void probe_wait_until(struct probe_device *device, u64 when_ns)
{
	u64 now_ns = probe_now_ns(device);

	if (device->drive) {
		device->drive_now_ns = max(now_ns, when_ns);
		return;
	}
	if (when_ns > now_ns + SPIN_NS)
		usleep((when_ns - now_ns - SPIN_NS) / NSEC_PER_USEC);
	while (direct_now_ns() < when_ns)
		;
}

static int read_model(struct probe_device *device, u64 sector, u32 sectors)
{
	struct disk_command read = { .sector = sector, .sectors = sectors };

	disk_submit(device->drive, &read, device->drive_now_ns);
	do
		device->drive_now_ns = disk_next_ns(device->drive);
	while (!disk_reap(device->drive, device->drive_now_ns));
	return 0;
}

static int read_disk(struct probe_device *device, u64 sector, u32 sectors)
{
	ssize_t bytes = (size_t)sectors * DISK_SECTOR_BYTES;
	ssize_t got = pread(device->fd, device->buffer, bytes,
			    sector * DISK_SECTOR_BYTES);

	return got == bytes ? 0 : got < 0 ? -errno : -EIO;
}

u64 probe_read_ns(struct probe_device *device, u64 sector, u32 sectors)
{
	struct trace_request read = {
		.op = SL_READ,
		.sector = round_down(sector, device->block_sectors),
		.sectors = round_up(sectors, device->block_sectors),
		.time_ns = probe_now_ns(device),
	};

	if (device->error)
		return 1;
	device->error_sector = read.sector;
	if (read.sectors > PROBE_MAX_READ_SECTORS ||
	    read.sector >= device->sectors ||
	    trace_request_end(&read) > device->sectors)
		device->error = -EINVAL;
	else if (device->drive)
		device->error = read_model(device, read.sector, read.sectors);
	else
		device->error = read_disk(device, read.sector, read.sectors);
	device->done_ns = probe_now_ns(device);
	read.response_ns = max(device->done_ns - read.time_ns, 1ULL);
	if (device->log)
		trace_write_request(device->log, &read, true);
	return read.response_ns;
}

u64 probe_random_sector(struct probe_device *device, u64 room_sectors)
{
	u64 room = round_up(room_sectors, device->block_sectors);

	return round_down(sim_random_below(&device->random,
					   device->sectors - room + 1),
			  device->block_sectors);
}
