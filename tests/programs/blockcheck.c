// SPDX-License-Identifier: GPL-2.0
/*
 * Reads and writes a device in the ways that wake each policy, and checks every
 * sector that it reads.  A sector holds its own number and a version.  Threads
 * share all sectors, so a read may return any version from the last one that
 * had completed when it began to the last one that had begun when it ended.
 *
 * The versions live in a ledger file, which carries them from run to run.
 */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <linux/fs.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <libtip/tip.h>
#include <sim/shim/kernel.h>

#define SECTOR 512
#define SECTOR_WORDS (SECTOR / sizeof(u64))
#define MAX_SECTORS 2048
#define THREADS 4
#define HOT_EXTENTS 48

static const char usage[] =
	"usage: blockcheck [<option>]... <device or file> <ledger> <action>...\n"
	"actions: fill, verify, flush, or one of these with =<episodes>:\n"
	"  mix (everything), read (the same without writes), heat, scribble\n"
	"  -o <sector>  -n <sectors>  the range to use\n"
	"  -s <seed>\n"
	"  -e           tolerate I/O errors\n"
	"  -k           keep data: no discards and no write-zeroes\n"
	"  -l <ledger>  a later ledger, whose writes may have happened too";

/* Version 0, and a version that was an erase, read as zeroes. */
struct history {
	_Atomic u32 begun;
	_Atomic u32 completed;
	_Atomic u32 last_erase;
	atomic_flag being_written;
};

struct extent {
	u64 start;
	u32 sectors;
};

struct worker {
	pthread_t thread;
	unsigned short random[3];
	u64 *buffer;
	struct tip_stream *hints;
	u32 oldest[MAX_SECTORS];
};

static int fd;
static u64 first_sector, nr_sectors, seed = 1;
static int block_sectors = 1;
static bool tolerate_errors, keep_data, writing;
static struct history *ledger, *later_ledger;
static void (*episode)(struct worker *worker);
static atomic_long episodes_left, errors;
/* Where some thread is about to read, and so a policy may be fetching. */
static _Atomic u64 front;

static u64 below(struct worker *worker, u64 limit)
{
	return nrand48(worker->random) % limit;
}

static struct extent fit(u64 start, u32 sectors)
{
	start = round_down(start % nr_sectors, block_sectors);
	return (struct extent){ start,
				min_t(u64, round_up(sectors, block_sectors),
				      nr_sectors - start) };
}

/* Each power of two up to 2^@max_shift sectors is as likely. */
static struct extent extent_at(struct worker *worker, u64 start, u32 max_shift)
{
	return fit(start, 1 + below(worker, BIT(below(worker, max_shift + 1))));
}

static off_t offset_of(struct extent extent)
{
	return (first_sector + extent.start) * SECTOR;
}

static u64 word_of(u64 sector, u32 version, u32 index)
{
	u64 label = sector << 32 | version;

	return version ? label + index * (label | 1) * 0x9e3779b97f4a7c15ULL :
			 0;
}

static bool succeeded(bool success, const char *what, struct extent extent)
{
	if (!success && !tolerate_errors)
		err(1, "%s of %u sectors at %llu", what, extent.sectors,
		    first_sector + extent.start);
	errors += !success;
	return success;
}

/* Half of all transfers come in odd pieces. */
static bool transfer(struct worker *worker, struct extent extent, bool write)
{
	size_t bytes = extent.sectors * SECTOR, done = 0;
	bool whole = below(worker, 2);
	struct iovec pieces[64];
	int count;

	for (count = 0; done < bytes; count++) {
		size_t length = (1 + below(worker, 9)) * block_sectors * SECTOR;

		if (whole || count == ARRAY_SIZE(pieces) - 1)
			length = bytes;
		pieces[count].iov_base = (char *)worker->buffer + done;
		pieces[count].iov_len = min(length, bytes - done);
		done += pieces[count].iov_len;
	}
	done = (write ? pwritev : preadv)(fd, pieces, count, offset_of(extent));
	return succeeded(done == bytes, write ? "write" : "read", extent);
}

static void check_sector(const u64 *words, u64 sector, u32 oldest)
{
	const struct history *newest = &later_ledger[sector];
	u32 version = words[0], i;

	if (version ? version < oldest || version > newest->begun :
		      newest->last_erase < oldest)
		errx(1,
		     "sector %llu has version %u of sector %llu, not %u to %u",
		     first_sector + sector, version,
		     first_sector + (words[0] >> 32), oldest, newest->begun);
	for (i = 0; i < SECTOR_WORDS; i++)
		if (words[i] != word_of(sector, version, i))
			errx(1, "word %u of sector %llu is wrong: %016llx", i,
			     first_sector + sector, words[i]);
}

static void read_extent(struct worker *worker, struct extent extent)
{
	u32 i;

	for (i = 0; i < extent.sectors; i++) {
		worker->oldest[i] = ledger[extent.start + i].completed;
		worker->buffer[i * SECTOR_WORDS] = U64_MAX;
	}
	if (!transfer(worker, extent, false))
		return;
	for (i = 0; i < extent.sectors; i++)
		check_sector(worker->buffer + i * SECTOR_WORDS,
			     extent.start + i, worker->oldest[i]);
}

static bool erase(struct worker *worker, struct extent extent)
{
	u64 range[] = { offset_of(extent), extent.sectors * SECTOR };
	bool discard = below(worker, 2);

	return succeeded(!ioctl(fd, discard ? BLKDISCARD : BLKZEROOUT, range),
			 discard ? "discard" : "write-zeroes", extent);
}

/* A sector has one writer at a time, or its last version would be unknown. */
static void write_extent(struct worker *worker, struct extent extent, bool zero)
{
	struct history *history = &ledger[extent.start];
	bool written;
	u32 i, word;

	for (i = 0; i < extent.sectors; i++) {
		u32 version;

		while (atomic_flag_test_and_set(&history[i].being_written))
			usleep(1000);
		version = ++history[i].begun;
		if (zero)
			history[i].last_erase = version;
		for (word = 0; !zero && word < SECTOR_WORDS; word++)
			worker->buffer[i * SECTOR_WORDS + word] =
				word_of(extent.start + i, version, word);
	}
	written = zero ? erase(worker, extent) : transfer(worker, extent, true);
	for (i = 0; i < extent.sectors; i++) {
		if (written)
			history[i].completed = history[i].begun;
		atomic_flag_clear(&history[i].being_written);
	}
}

static void maybe_write(struct worker *worker, u32 one_in, struct extent extent)
{
	if (writing && !below(worker, one_in))
		write_extent(worker, extent, !keep_data && !below(worker, 4));
}

static void stream(struct worker *worker)
{
	u32 sectors = 8 << below(worker, 5), count = 8 + below(worker, 24);
	struct extent next = fit(below(worker, nr_sectors), sectors);

	while (count--) {
		read_extent(worker, next);
		next = fit(next.start + next.sectors, sectors);
		front = next.start;
		maybe_write(worker, 6,
			    extent_at(worker, front + below(worker, 512), 6));
	}
}

static void hinted(struct worker *worker)
{
	struct extent extents[16];
	u32 i;

	for (i = 0; i < ARRAY_SIZE(extents); i++) {
		struct tip_range range = { .fd = fd };

		extents[i] = extent_at(worker, below(worker, nr_sectors), 7);
		range.offset = offset_of(extents[i]);
		range.length = extents[i].sectors * SECTOR;
		tip_hint(worker->hints, &range, 1);
	}
	for (i = 0; i < ARRAY_SIZE(extents); i++) {
		front = extents[i + below(worker, ARRAY_SIZE(extents) - i)]
				.start;
		maybe_write(worker, 4, extent_at(worker, front, 5));
		read_extent(worker, extents[i]);
	}
}

/* The same scattered extents in every run, whatever its seed. */
static struct extent hot_extent(u32 index)
{
	return fit(round_down((u64)hash_64(index * index + 1, 32), 16),
		   16 << index % 2);
}

static void scribble(struct worker *worker)
{
	struct extent hot = hot_extent(below(worker, HOT_EXTENTS));

	if (below(worker, 2))
		hot = extent_at(worker, hot.start + below(worker, 16), 5);
	maybe_write(worker, 1, hot);
}

static void heat(struct worker *worker)
{
	u32 i;

	for (i = 0; i < HOT_EXTENTS; i++) {
		front = hot_extent(i + 1).start;
		read_extent(worker, hot_extent(i));
		if (!below(worker, 16))
			scribble(worker);
	}
}

static void scatter(struct worker *worker)
{
	u32 i;

	for (i = 0; i < 4; i++) {
		struct extent extent = extent_at(
			worker, i ? below(worker, nr_sectors) : front, 11);

		maybe_write(worker, 2, extent);
		read_extent(worker, extent);
	}
	if (writing && !below(worker, 4))
		succeeded(!fdatasync(fd), "flush", fit(0, 0));
}

static void mix(struct worker *worker)
{
	static void (*const kinds[])(
		struct worker *) = { stream, stream, hinted, heat, scatter };

	kinds[below(worker, ARRAY_SIZE(kinds))](worker);
}

static void *work(void *worker)
{
	while (episodes_left-- > 0)
		episode(worker);
	return NULL;
}

static void run_episodes(struct worker *workers, const char *action)
{
	const struct {
		const char *format;
		void (*episode)(struct worker *worker);
		bool writing;
		int threads;
	} actions[] = {
		{ "mix=%ld", mix, true, THREADS },
		{ "read=%ld", mix, false, THREADS },
		{ "heat=%ld", heat, false, 1 },
		{ "scribble=%ld", scribble, true, THREADS },
	}, *chosen = actions;
	long count;
	int i;

	while (sscanf(action, chosen->format, &count) != 1)
		if (++chosen == actions + ARRAY_SIZE(actions))
			errx(2, "%s", usage);
	episode = chosen->episode;
	writing = chosen->writing;
	episodes_left = count;
	for (i = 0; i < chosen->threads; i++)
		if (pthread_create(&workers[i].thread, NULL, work, &workers[i]))
			errx(1, "cannot start a thread");
	while (i--)
		pthread_join(workers[i].thread, NULL);
}

static void act(struct worker *workers, const char *action)
{
	u64 start;

	if (!strcmp(action, "fill"))
		for (start = 0; start < nr_sectors; start += MAX_SECTORS)
			write_extent(workers, fit(start, MAX_SECTORS), false);
	else if (!strcmp(action, "verify"))
		for (start = 0; start < nr_sectors; start += MAX_SECTORS)
			read_extent(workers, fit(start, MAX_SECTORS));
	else if (!strcmp(action, "flush"))
		succeeded(!fdatasync(fd), "flush", fit(0, 0));
	else
		run_episodes(workers, action);
}

static struct history *map_ledger(const char *path)
{
	size_t bytes = nr_sectors * sizeof(struct history);
	int file = open(path, O_RDWR | O_CREAT, 0600);
	void *map;

	if (file < 0 || ftruncate(file, bytes))
		err(1, "%s", path);
	map = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
	if (map == MAP_FAILED)
		err(1, "%s", path);
	close(file);
	return map;
}

static void open_device(const char *path)
{
	int block_bytes;

	fd = open(path, O_RDWR | O_DIRECT);
	if (fd < 0)
		err(1, "%s", path);
	if (!ioctl(fd, BLKSSZGET, &block_bytes))
		block_sectors = block_bytes / SECTOR;
	if (!nr_sectors)
		nr_sectors = lseek(fd, 0, SEEK_END) / SECTOR - first_sector;
}

int main(int argc, char **argv)
{
	static struct worker workers[THREADS];
	const char *later_path = NULL;
	int option, i;

	while ((option = getopt(argc, argv, "o:n:s:ekl:")) != -1) {
		if (option == 'o')
			first_sector = atoll(optarg);
		else if (option == 'n')
			nr_sectors = atoll(optarg);
		else if (option == 's')
			seed = atoll(optarg);
		else if (option == 'e')
			tolerate_errors = true;
		else if (option == 'k')
			keep_data = true;
		else if (option == 'l')
			later_path = optarg;
		else
			errx(2, "%s", usage);
	}
	if (argc - optind < 3)
		errx(2, "%s", usage);
	open_device(argv[optind]);
	ledger = map_ledger(argv[optind + 1]);
	later_ledger = later_path ? map_ledger(later_path) : ledger;

	for (i = 0; i < THREADS; i++) {
		workers[i] = (struct worker){
			.random = { i, seed, hash_64(seed * THREADS + i, 16) },
			.buffer = aligned_alloc(4096, MAX_SECTORS * SECTOR),
			.hints = tip_open(),
		};
		if (!workers[i].buffer || !workers[i].hints)
			errx(1, "out of memory");
	}
	for (i = optind + 2; i < argc; i++)
		act(workers, argv[i]);
	if (tolerate_errors)
		printf("%ld\n", errors);
	return 0;
}
