// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "dm-alis/area/log-ondisk.h"
#include "image.h"
#include "io.h"
#include <lib/text/report.h>

/* Returns what is wrong with the bytes, or NULL.  The caller frees *@data. */
static const char *read_region(const struct area_image *image,
			       enum alis_region_name name, size_t bytes,
			       __le32 crc, void **data)
{
	u32 slot = image->super.geometry.regions[name].first;

	*data = need_memory(malloc(bytes + 1));
	if (area_read(image->fd, image->span.start + sl_block_sector(slot),
		      *data, bytes))
		return "cannot be read";
	if (alis_crc(0, *data, bytes) != le32_to_cpu(crc))
		return "fails its checksum";
	return NULL;
}

static const char *read_snapshot(struct area_image *image)
{
	const struct alis_disk_commit *commit = &image->super.commit;
	const char *fault = read_region(image, le32_to_cpu(commit->snapshot),
					alis_snapshot_bytes(commit),
					commit->snapshot_crc,
					&image->buffers[0]);
	const void *record = image->buffers[0];
	struct area_table sections[ALIS_SECTIONS];
	u64 next = 0;
	u32 section, i;

	if (fault)
		return fault;
	for (section = 0; section < ALIS_SECTIONS; section++) {
		sections[section].records = record;
		sections[section].count =
			le32_to_cpu(commit->nr_records[section]);
		for (i = 0; i < sections[section].count; i++) {
			if (!alis_record_valid(&image->super, section, record,
					       &next))
				return "has an impossible record";
			record += alis_record_bytes(section);
		}
	}
	memcpy(image->sections, sections, sizeof(sections));
	return NULL;
}

static const char *read_owners(struct area_image *image, u32 which)
{
	const struct alis_disk_commit *commit = &image->super.commit;
	u32 count = le32_to_cpu(commit->nr_owners);
	const struct alis_disk_owner *owners;
	const char *fault;
	u64 next = 0;
	u32 i;

	fault = read_region(image, ALIS_OWNERS_0 + which,
			    count * sizeof(*owners), commit->owners_crc,
			    &image->buffers[1 + which]);
	if (fault)
		return fault;
	owners = image->buffers[1 + which];
	for (i = 0; i < count; i++)
		if (!alis_owner_valid(&image->super, &owners[i], &next))
			return "has an impossible record";
	image->owners = (struct area_table){ owners, count };
	return NULL;
}

static int find_area(struct area_image *image)
{
	const char *reason;
	int error = label_read(image->fd, &image->label, &reason);

	if (error == -ENODATA)
		return EXIT_OK;
	if (error)
		return fail(error == -EINVAL ? EXIT_BAD_INPUT : EXIT_FAILED,
			    "%s: %s", image->path, reason);
	image->labelled = true;
	image->span = image->label.area;
	return EXIT_OK;
}

static int read_super(struct area_image *image)
{
	u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES] = {};
	size_t bytes = min_t(u64, sizeof(blocks),
			     image->span.sectors << SL_SECTOR_SHIFT);
	int error = area_read(image->fd, image->span.start, blocks, bytes);
	enum alis_validity validity;

	if (error)
		return fail(EXIT_FAILED, "cannot read %s: %s", image->path,
			    strerror(-error));
	validity = alis_decode_super(blocks, image->span.sectors,
				     &image->super);
	if (validity == ALIS_VALID)
		return EXIT_OK;
	if (image->labelled ||
	    (validity != ALIS_BLANK && validity != ALIS_FOREIGN))
		return fail(EXIT_BAD_INPUT, "%s: %s", image->path,
			    alis_validity_text(validity));
	if (!label_read_spare(image->fd, &image->label))
		return fail(
			EXIT_BAD_INPUT,
			"%s has lost its label, but still has the spare; 'seekless check --repair' puts it back",
			image->path);
	return fail(
		EXIT_BAD_INPUT,
		"%s is %s: neither an area nor a disk made by 'seekless format'",
		image->path, validity == ALIS_BLANK ? "blank" : "unrecognised");
}

static const char *read_checkpoints(struct area_image *image)
{
	const struct alis_geometry *geometry = &image->super.geometry;
	const struct alis_region *region = &geometry->regions[ALIS_PAGED];
	u8 blocks[ALIS_LOG_CHECKPOINTS][SL_BLOCK_BYTES];
	const struct alis_disk_checkpoint *checkpoint;
	u32 index;

	if (!alis_may_have_log(geometry))
		return NULL;
	if (area_read(image->fd,
		      image->span.start + sl_block_sector(region->first),
		      blocks, sizeof(blocks)))
		return "cannot be read";
	switch (alis_log_pick_checkpoint(blocks, region, &index)) {
	case ALIS_VALID:
		checkpoint = (const void *)blocks[index];
		image->log_open = checkpoint->log_blocks;
		return NULL;
	case ALIS_BLANK:
		return NULL;
	case ALIS_NEWER:
		return "are from a newer version of Seekless";
	default:
		return "are damaged; attach once with alis_eager_salvage=1";
	}
}

int area_image_open(struct area_image *image, const char *path, int flags)
{
	uint64_t sectors;
	int status;
	u32 i;

	*image = (struct area_image){ .path = path };
	status = area_open_device(path, flags, &image->fd, &sectors);
	if (status)
		return status;
	image->span.sectors = sectors;
	status = find_area(image) ?: read_super(image);
	if (status) {
		close(image->fd);
		return status;
	}
	image->snapshot_fault = read_snapshot(image);
	image->log_fault = read_checkpoints(image);
	for (i = 0; i < ARRAY_SIZE(image->owners_faults); i++)
		image->owners_faults[i] = read_owners(image, i);
	return EXIT_OK;
}

void area_image_close(struct area_image *image)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(image->buffers); i++)
		free(image->buffers[i]);
	close(image->fd);
}
