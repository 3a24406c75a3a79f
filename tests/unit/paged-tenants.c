// SPDX-License-Identifier: GPL-2.0
/* The paged disk as published, against known waits. */
#include <tests/paged/tenants.h>

#include "support/unit.h"

#define TRACK_SLOTS 8
#define SAMPLES 4000

static struct disk_model model;

static struct tenants make_disk(u32 copies, enum tenants_writes writes)
{
	struct tenants disk = {
		.model = &model,
		.nr_tracks = 4,
		.track_slots = TRACK_SLOTS,
		.page_sectors = 16,
		.copies = copies,
		.writes = writes,
	};

	assert_int_equal(disk_model_preset(&model, "7200", 1 << 30), 0);
	model.overhead_ns = 0;
	assert_int_equal(tenants_init(&disk), 0);
	return disk;
}

/* For a page on the head's track, over requests spread round one turn. */
static void expect_mean_wait(struct tenants *disk, u32 page, u32 wait_us)
{
	u64 turn_ns = model.rotation_ns, sum_ns = 0, i;

	for (i = 0; i < SAMPLES; i++) {
		u64 now_ns = (disk->free_ns / turn_ns + 1) * turn_ns +
			     (2 * i + 1) * turn_ns / (2 * SAMPLES);

		sum_ns += tenants_read(disk, page, now_ns) - now_ns -
			  turn_ns / TRACK_SLOTS;
	}
	assert_in_range(sum_ns / SAMPLES, wait_us * 1000 - 1000,
			wait_us * 1000 + 1000);
}

/* The first track, with A and B at home and P from elsewhere. */
static void expect_track(const struct tenants *disk, const char *expected)
{
	char track[TRACK_SLOTS + 1] = "";
	u32 slot;

	for (slot = 0; slot < TRACK_SLOTS; slot++) {
		u32 page = disk->owners[slot];

		track[slot] = page == TENANTS_NONE ? '-' : "ABP"[min(page, 2U)];
	}
	assert_string_equal(track, expected);
}

static u64 before_slot_ns(u32 slot)
{
	return slot * model.rotation_ns / TRACK_SLOTS - 1000;
}

static void copies_divide_the_wait(void **state)
{
	static const u32 waits_us[] = { 4167, 2083, 1042 };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(waits_us); i++) {
		struct tenants disk = make_disk(1 << i, TENANTS_AT_HOME);

		expect_mean_wait(&disk, 0, waits_us[i]);
		tenants_destroy(&disk);
	}
}

static void a_tenant_evicts_a_spare_copy(void **state)
{
	struct tenants disk = make_disk(4, TENANTS_EVICTING);

	expect_track(&disk, "ABABABAB");
	tenants_write(&disk, 5, before_slot_ns(3));
	expect_track(&disk, "ABAPABAB");
	expect_mean_wait(&disk, 1, 1562);
	expect_mean_wait(&disk, 5, 4167);
	tenants_destroy(&disk);
}

static void a_full_track_sends_the_write_home(void **state)
{
	struct tenants disk = make_disk(4, TENANTS_EVICTING);
	u32 page;

	for (page = 2; page < 8; page++)
		tenants_write(&disk, page, 0);
	expect_track(&disk, "ABPPPPPP");
	tenants_write(&disk, 7, 0);
	assert_int_equal(disk.track, 3);
	assert_int_equal(disk.lodgings[7], TENANTS_NONE);
	expect_track(&disk, "ABPPPPP-");
	tenants_destroy(&disk);
}

static void a_plain_eager_write_takes_a_free_slot(void **state)
{
	struct tenants disk = make_disk(4, TENANTS_EAGER);

	expect_track(&disk, "AB------");
	tenants_write(&disk, 0, before_slot_ns(1));
	expect_track(&disk, "-BA-----");
	tenants_destroy(&disk);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(copies_divide_the_wait),
		cmocka_unit_test(a_tenant_evicts_a_spare_copy),
		cmocka_unit_test(a_full_track_sends_the_write_home),
		cmocka_unit_test(a_plain_eager_write_takes_a_free_slot),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
