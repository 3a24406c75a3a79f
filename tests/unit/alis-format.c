// SPDX-License-Identifier: GPL-2.0
/* Version 1 of the formats, byte for byte, and the tools' reading of it. */
#include <lib/area/compare.h>
#include <lib/area/create.h>
#include <lib/area/io.h>
#include <fcntl.h>
#include <unistd.h>

#include "support/alis-rig.h"
#include "support/scratch.h"

#define DISK_SECTORS (8 * RIG_MB)
#define AREA_BYTE (2 << 20)

/* A formatted disk after a crash, with one owner.  The rest is zeroes. */
static const struct {
	size_t offset;
	const char *hex;
} version_1[] = {
	/* label */
	{ 0x0,
	  "534c4449534b0d0a01000000d1a5c071000102030405060708090a0b0c0d0e0f "
	  "0040000000000000000800000000000000080000000000000010000000000000 "
	  "000800000000000000180000000000000020000000000000" },
	/* header */
	{ 0x200000,
	  "534c415245410d0a010000008a3fedcc01000000000100000300000010000000 "
	  "1300000010000000230000000400000027000000040000002b000000d5000000 "
	  "0001000000000000" },
	/* commits */
	{ 0x201000,
	  "534c434f4d4d4954010000006166f17b08000000000000000000000000000000 "
	  "0028000000000000000000000000000001000000eeb3eb3c0200000001000000 "
	  "0200000001000000010000005a12fd1f3c000000010000000000000000000000 "
	  "8941f99801000000" },
	{ 0x202000,
	  "534c434f4d4d495401000000b5d5e74e07000000000000000000000000000000 "
	  "0028000000000000000000000000000001000000eeb3eb3c0200000001000000 "
	  "0200000001000000010000005a12fd1f3c000000010000000000000000000000 "
	  "8941f99801000000" },
	/* snapshot 1 */
	{ 0x213000,
	  "64000000000000002b000000000000000f00000004000000bc02000000000000 "
	  "2f00000001000000010000000200010064000000000000006009000020030300 "
	  "640000000000000004000300bc02000000000000020003000000000001000000 "
	  "a41f0000" },
	/* owners */
	{ 0x223000, "64000000000000002b00000004000000" },
	{ 0x227000, "64000000000000002b00000004000000" },
	/* spare label */
	{ 0x700000,
	  "534c4449534b0d0a01000000d1a5c071000102030405060708090a0b0c0d0e0f "
	  "0040000000000000000800000000000000080000000000000010000000000000 "
	  "000800000000000000180000000000000020000000000000" },
};

static u8 disk[DISK_SECTORS << SL_SECTOR_SHIFT];

static void unhex(const char *hex, u8 *byte)
{
	for (; *hex; hex += 2) {
		char digits[3] = {};

		hex += strspn(hex, " ");
		memcpy(digits, hex, 2);
		*byte++ = strtoul(digits, NULL, 16);
	}
}

static int make_sample(void **state)
{
	size_t i;

	memset(disk, 0, sizeof(disk));
	for (i = 0; i < ARRAY_SIZE(version_1); i++)
		unhex(version_1[i].hex, disk + version_1[i].offset);
	return 0;
}

static int open_disk(struct area_image *image, size_t bytes)
{
	return area_image_open(image, scratch_file(disk, bytes), O_RDONLY);
}

static void the_tools_read_version_1(void **state)
{
	const struct alis_disk_edge *edge;
	struct area_comparison comparison;
	struct area_image image;
	char uuid[LABEL_UUID_TEXT_BYTES];

	/* Block 700 lies in the second part of the origin. */
	disk[(3 << 20) + (700 - 256) * SL_BLOCK_BYTES] = 1;
	assert_int_equal(open_disk(&image, sizeof(disk)), 0);
	label_uuid_text(&image.label, uuid);
	assert_string_equal(uuid, "00010203-0405-0607-0809-0a0b0c0d0e0f");
	assert_int_equal(label_origin_sectors(&image.label), 5 * RIG_MB);
	assert_int_equal(le64_to_cpu(image.super.commit.sequence), 8);
	assert_false(image.super.commit_lost);
	assert_null(image.snapshot_fault);
	assert_int_equal(image.owners.count, 1);
	edge = image.sections[ALIS_SECTION_EDGES].records;
	assert_int_equal(le32_to_cpu(edge->weight), 8100);

	comparison = area_compare(&image, image.fd);
	assert_int_equal(comparison.compared_blocks, 5);
	assert_int_equal(comparison.differing_blocks, 1);
	area_image_close(&image);
}

static void the_target_recovers_version_1(void **state)
{
	u8 *owned = disk + AREA_BYTE + 43 * SL_BLOCK_BYTES;
	u8 home[4 * SL_BLOCK_BYTES];
	static struct rig rig;

	memset(owned, 0x5a, sizeof(home));
	rig_init(&rig,
		 (struct sim_config){ .sectors = 5 * RIG_MB,
				      .area_sectors = RIG_MB,
				      .data = true },
		 1);
	sim_poke(rig.sim, SL_AREA, 0, RIG_MB, disk + AREA_BYTE);
	rig_load(&rig, "");
	assert_int_equal(rig_status(&rig, "alis_run_blocks"), 4);
	assert_int_equal(rig_status(&rig, "alis_heat_blocks"), 2);
	sim_peek(rig.sim, SL_ORIGIN, sl_block_sector(100), sl_block_sector(4),
		 home);
	assert_memory_equal(home, owned, sizeof(home));
	sim_destroy(rig.sim);
}

static void formatting_writes_version_1(void **state)
{
	int fd = open(scratch_text(""), O_RDWR);
	u8 block[SL_BLOCK_BYTES];
	struct disk_label label;
	u32 i;

	assert_int_equal(ftruncate(fd, sizeof(disk)), 0);
	assert_int_equal(label_init(&label, DISK_SECTORS, RIG_MB, 30), 0);
	for (i = 0; i < LABEL_UUID_BYTES; i++)
		label.uuid[i] = i;
	assert_int_equal(area_format_disk(fd, &label, ALIS_PAGED_PERCENT), 0);
	assert_int_equal(area_read(fd, 0, block, sizeof(block)), 0);
	assert_memory_equal(block, disk, sizeof(block));
	assert_int_equal(area_read(fd, label.area.start, block, sizeof(block)),
			 0);
	assert_memory_equal(block, disk + AREA_BYTE, sizeof(block));
	close(fd);
}

static void the_area_lies_where_it_is_asked_to(void **state)
{
	struct disk_label label;

	assert_int_equal(label_init(&label, 1000 * RIG_MB + 7, 20 * RIG_MB, 30),
			 0);
	assert_int_equal(label.area.start, 300 * RIG_MB);
	assert_int_equal(label_origin_sectors(&label), 978 * RIG_MB);
	assert_int_equal(label_init(&label, 1000 * RIG_MB, 20 * RIG_MB, 100),
			 0);
	assert_int_equal(label.origin[1].sectors, RIG_MB);
	assert_int_equal(label_init(&label, 23 * RIG_MB, 20 * RIG_MB, 30),
			 -ENOSPC);
}

static void damage_is_named(void **state)
{
	struct area_image image;

	assert_refused(open_disk(&image, sizeof(disk) - 512), "truncated");
	assert_refused(open_disk(&image, 0), "is blank");

	disk[100] ^= 1;
	disk[AREA_BYTE + 19 * SL_BLOCK_BYTES] ^= 1;
	assert_int_equal(open_disk(&image, sizeof(disk)), 0);
	assert_true(image.label.from_spare);
	assert_contains(image.snapshot_fault, "checksum");
	area_image_close(&image);

	disk[AREA_BYTE + ALIS_MAGIC_BYTES] = 2;
	assert_refused(open_disk(&image, sizeof(disk)), "newer version");
	disk[ALIS_MAGIC_BYTES] = 2;
	assert_refused(open_disk(&image, sizeof(disk)),
		       "label is from a newer");
	memset(disk, 0, SL_BLOCK_BYTES);
	assert_refused(open_disk(&image, sizeof(disk)), "--repair");
}

/* A checksum finds accidents; it does not make a record possible. */
static void impossible_records_are_refused(void **state)
{
	const struct alis_disk_copy *sound = (void *)disk + AREA_BYTE +
					     19 * SL_BLOCK_BYTES;
	struct alis_disk_copy copies[] = { *sound, *sound, *sound, *sound,
					   *sound };
	struct alis_super super;
	u64 next = 0;
	size_t i;

	assert_int_equal(alis_decode_super(disk + AREA_BYTE, RIG_MB, &super),
			 ALIS_VALID);
	assert_true(
		alis_record_valid(&super, ALIS_SECTION_COPIES, sound, &next));
	assert_false(
		alis_record_valid(&super, ALIS_SECTION_COPIES, sound, &next));
	copies[0].home = cpu_to_le64(U64_MAX - 1);
	copies[1].slot = cpu_to_le32(ALIS_COMMIT_SLOT);
	copies[2].slot = cpu_to_le32(253);
	copies[3].nr_blocks = cpu_to_le16(64);
	copies[4].valid = cpu_to_le32(0x10);
	for (i = 0; i < ARRAY_SIZE(copies); i++) {
		next = 0;
		assert_false(alis_record_valid(&super, ALIS_SECTION_COPIES,
					       &copies[i], &next));
	}
}

#define TEST(test) cmocka_unit_test_setup(test, make_sample)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_tools_read_version_1),
		TEST(the_target_recovers_version_1),
		TEST(formatting_writes_version_1),
		TEST(the_area_lies_where_it_is_asked_to),
		TEST(damage_is_named),
		TEST(impossible_records_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
