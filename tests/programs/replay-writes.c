// SPDX-License-Identifier: GPL-2.0
/*
 * Reads a log of dm-log-writes with 512-byte sectors.
 *
 *	replay-writes <log>
 *		lists the entries: number, then write, flush, or mark and its text
 *	replay-writes <log> <device> <from> <to> [<seed> <sectors>]
 *		applies the entries from <from> to before <to>.  With a seed, each
 *		write without FUA is lost, torn or whole, as after a power cut.
 *		It tears only at multiples of <sectors>.
 */
#include <err.h>
#include <fcntl.h>
#include <unistd.h>

#include <sim/shim/kernel.h>

#define SECTOR 512
#define LOG_MAGIC 0x6a736677736872ULL

enum {
	LOG_FLUSH = 1,
	LOG_FUA = 2,
	LOG_DISCARD = 4,
	LOG_MARK = 8
};

struct log_super {
	__le64 magic;
	__le64 version;
	__le64 nr_entries;
};

/* The data of a write follows in the next sectors. */
struct log_entry {
	__le64 sector;
	__le64 sectors;
	__le64 flags;
	__le64 text_bytes;
	char text[SECTOR - 4 * sizeof(__le64)];
};

static int log_fd, device_fd;
static u64 tear_sectors;

static void read_log(void *buffer, ssize_t bytes, u64 sector)
{
	if (pread(log_fd, buffer, bytes, sector * SECTOR) != bytes)
		errx(1, "cannot read sector %llu of the log", sector);
}

static void list_entry(u64 number, const struct log_entry *entry)
{
	u64 flags = le64_to_cpu(entry->flags);

	if (flags & LOG_MARK)
		printf("%llu mark %s\n", number, entry->text);
	else
		printf("%llu %s\n", number,
		       flags & LOG_FLUSH ? "flush" : "write");
}

static void apply(const struct log_entry *entry, u64 data_sector, bool harm)
{
	u64 start = le64_to_cpu(entry->sector);
	u64 sectors = le64_to_cpu(entry->sectors);
	u64 flags = le64_to_cpu(entry->flags);
	enum {
		LOST,
		TORN,
		WHOLE
	} fate = WHOLE;
	char data[SECTOR] = {};
	bool skip = false;
	u64 i;

	if (harm && !(flags & LOG_FUA))
		fate = random() % 3;
	for (i = 0; i < sectors && fate != LOST; i++) {
		if (fate == TORN && (!i || (start + i) % tear_sectors == 0))
			skip = random() % 2;
		if (skip)
			continue;
		if (!(flags & LOG_DISCARD))
			read_log(data, SECTOR, data_sector + i);
		if (pwrite(device_fd, data, SECTOR, (start + i) * SECTOR) !=
		    SECTOR)
			err(1, "sector %llu", start + i);
	}
}

static int open_or_die(const char *path, int flags)
{
	int fd = open(path, flags);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

int main(int argc, char **argv)
{
	u64 from = 0, to, number, sector = 1;
	struct log_super super;
	struct log_entry entry;

	if (argc != 2 && argc != 5 && argc != 7)
		errx(2,
		     "usage: <log> [<device> <from> <to> [<seed> <sectors>]]");
	log_fd = open_or_die(argv[1], O_RDONLY);
	read_log(&super, sizeof(super), 0);
	if (le64_to_cpu(super.magic) != LOG_MAGIC)
		errx(1, "%s is no log of writes", argv[1]);
	to = le64_to_cpu(super.nr_entries);
	if (argc > 2) {
		device_fd = open_or_die(argv[2], O_WRONLY);
		from = atoll(argv[3]);
		to = min_t(u64, to, atoll(argv[4]));
	}
	if (argc > 5) {
		srandom(atoi(argv[5]));
		tear_sectors = max(atoi(argv[6]), 1);
	}

	for (number = 0; number < to; number++) {
		read_log(&entry, sizeof(entry), sector++);
		if (argc == 2)
			list_entry(number, &entry);
		else if (number >= from)
			apply(&entry, sector, argc > 5);
		if (!(le64_to_cpu(entry.flags) & LOG_DISCARD))
			sector += le64_to_cpu(entry.sectors);
	}
	if (argc > 2 && fsync(device_fd))
		err(1, "%s", argv[2]);
	return 0;
}
