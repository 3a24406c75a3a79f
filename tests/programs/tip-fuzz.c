// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded, half-plausible ioctls on /dev/dm-tip, between reads of a file.  The
 * caller has no privilege, so a hint may succeed only if FIEMAP says that the
 * file owns every sector of it.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <sim/random.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <uapi/dm-tip.h>
#include <unistd.h>

#define USAGE "usage: tip-fuzz FILE SEED CALLS 32|64"

#define BLOCK 4096
#define MAX_EXTENTS 300
#define MAX_PIECES 64
#define I386_IOCTL 54

/* Within a 32-bit caller's reach, and followed by a page that cannot be read. */
struct arguments {
	union {
		struct dm_tip_hints hints;
		struct dm_tip_cancel cancel;
		u32 version;
	};
	struct dm_tip_extent extents[MAX_EXTENTS];
};

static struct arguments *arguments;
static struct fiemap *map;
static struct stat status;
static int file, control;
static bool narrow;
static u64 state;

static u64 below(u64 limit)
{
	return sim_random_below(&state, limit);
}

/* Once in @rarity times, something next to @value, at an edge or anywhere. */
static u64 bent(u64 value, u32 rarity)
{
	const u64 others[] = {
		0,
		value - 1,
		value + 1,
		value + 8,
		value - 8,
		U32_MAX,
		value + (1ULL << 32),
		value + (1ULL << 61),
		U64_MAX,
		1ULL << 63,
		sim_random(&state),
	};

	return below(rarity) ? value : others[below(ARRAY_SIZE(others))];
}

/* The kernel must ignore the upper half of a 32-bit caller's registers. */
static int call(u32 command, void *argument)
{
	long result;

	if (!narrow)
		return ioctl(control, command, argument) ? -errno : 0;
	asm volatile("int $0x80"
		     : "=a"(result)
		     : "a"(I386_IOCTL), "b"(control), "c"(command),
		       "d"((uintptr_t)argument | 0xbadULL << 32)
		     : "memory", "r8", "r9", "r10", "r11");
	return result;
}

static bool file_owns(u64 sector)
{
	u32 i;

	for (i = 0; i < map->fm_mapped_extents; i++)
		if (sector - map->fm_extents[i].fe_physical / 512 <
		    map->fm_extents[i].fe_length / 512)
			return true;
	return false;
}

static void check_accepted(const struct dm_tip_extent *extent)
{
	u32 i;

	for (i = 0; i < extent->sectors; i++)
		if (!file_owns(extent->sector + i))
			errx(1,
			     "accepted %u sectors at %llu, as file sector %llu",
			     extent->sectors, extent->sector,
			     extent->file_sector);
}

static struct dm_tip_extent draw_extent(u32 rarity)
{
	const struct fiemap_extent *piece =
		&map->fm_extents[below(map->fm_mapped_extents)];
	u64 sectors = piece->fe_length / 512, skip = below(sectors);
	static u32 range;

	range = bent(range + below(2), rarity);
	return (struct dm_tip_extent){
		.sector = bent(piece->fe_physical / 512 + skip, rarity),
		.file_sector = bent(piece->fe_logical / 512 + skip, rarity),
		.sectors = bent(min(1 + below(64), sectors - skip), rarity),
		.range = range,
	};
}

/* Returns whether extents were taken. */
static bool hint(void)
{
	u32 count = 1 + below(below(16) ? 3 : MAX_EXTENTS), i;
	struct dm_tip_extent *first = arguments->extents + MAX_EXTENTS - count;
	struct dm_tip_hints *hints = &arguments->hints;

	for (i = 0; i < count; i++)
		first[i] = draw_extent(6 * count);
	*hints = (struct dm_tip_hints){
		.version = bent(DM_TIP_ABI_VERSION, 32),
		.flags = bent(below(2), 32),
		.major = bent(major(status.st_dev), 32),
		.minor = bent(minor(status.st_dev), 32),
		.fd = bent(file, 32),
		.count = bent(count, 32),
		.extents = bent((uintptr_t)first, 32),
	};
	if (call(DM_TIP_HINT, hints))
		return false;
	for (i = 0; i < hints->count; i++)
		check_accepted((struct dm_tip_extent *)hints->extents + i);
	return hints->count;
}

static void cancel(void)
{
	arguments->cancel.version = bent(DM_TIP_ABI_VERSION, 8);
	arguments->cancel.ranges = bent(below(8), 8);
	if (call(DM_TIP_CANCEL, arguments) !=
	    (arguments->version == DM_TIP_ABI_VERSION ? 0 : -EPROTONOSUPPORT))
		errx(1, "a cancel of version %u got the wrong answer",
		     arguments->version);
}

static void call_wrongly(void)
{
	static const u32 commands[] = { DM_TIP_VERSION, DM_TIP_HINT,
					DM_TIP_CANCEL };
	u32 command = commands[below(ARRAY_SIZE(commands))];

	if (call(command, (char *)(arguments + 1) - below(4)) != -EFAULT ||
	    call(command ^ 1U << (16 + below(16)), arguments) != -ENOTTY)
		errx(1, "a bad pointer or size for %#x was not named", command);
}

static void read_somewhere(void)
{
	static char buffer[BLOCK] __attribute__((aligned(BLOCK)));

	if (pread(file, buffer, BLOCK, below(status.st_size / BLOCK) * BLOCK) !=
	    BLOCK)
		err(1, "read");
}

static void open_stream(void)
{
	control = open(DM_TIP_PATH, O_RDONLY);
	arguments->version = 0;
	if (control < 0 || call(DM_TIP_VERSION, arguments) ||
	    arguments->version != DM_TIP_ABI_VERSION)
		errx(1, "%s does not answer", DM_TIP_PATH);
}

static void set_up(const char *path)
{
	size_t bytes = round_up(sizeof(*arguments), BLOCK);
	char *pages = mmap(NULL, bytes + BLOCK, PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS | MAP_32BIT, -1, 0);

	map = calloc(1, sizeof(*map) + MAX_PIECES * sizeof(*map->fm_extents));
	if (!map || pages == MAP_FAILED ||
	    mprotect(pages + bytes, BLOCK, PROT_NONE))
		err(1, "memory");
	arguments = (struct arguments *)(pages + bytes) - 1;
	map->fm_length = FIEMAP_MAX_OFFSET;
	map->fm_extent_count = MAX_PIECES;
	file = open(path, O_RDONLY | O_DIRECT);
	if (file < 0 || fstat(file, &status) ||
	    ioctl(file, FS_IOC_FIEMAP, map) || !map->fm_mapped_extents)
		err(1, "%s", path);
}

int main(int argc, char **argv)
{
	long calls, accepted = 0;

	if (argc != 5)
		errx(2, USAGE);
	state = atoll(argv[2]);
	narrow = atoi(argv[4]) == 32;
	set_up(argv[1]);
	open_stream();
	for (calls = atol(argv[3]); calls > 0; calls--) {
		u32 choice = below(100);

		if (choice < 75) {
			accepted += hint();
		} else if (choice < 85) {
			read_somewhere();
		} else if (choice < 95) {
			cancel();
		} else if (choice < 99) {
			call_wrongly();
		} else {
			close(control);
			open_stream();
		}
	}
	printf("%ld\n", accepted);
	return 0;
}
