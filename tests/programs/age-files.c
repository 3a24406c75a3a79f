// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: age-files tree|store SEED FILES MEDIAN_BYTES [unmarked]
 *        age-files scatter SEED PIECES PIECE_BYTES NAME
 *
 * Fills the current folder the way years of use would.
 *
 * "tree" and "store" leave FILES files below data/, having added and deleted
 * files over several rounds.  A tree grows in old and new folders, and large
 * files come and go between its small ones; those that stay are in large/.  A
 * store has hashed names in 256 folders, as backup programs keep their chunks.
 *
 * "scatter" writes the pieces of one file in random order, as a download or a
 * virtual machine does.
 *
 * The contents are zeroes, which an image need not store, except that each file
 * and each piece starts with a number of its own, unless they are "unmarked".
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/stats/random.h>

#define MIB (1 << 20)
#define MAX_WRITE_BYTES (4 * MIB)
#define ROUNDS 10
#define DELETED_PERCENT 8 /* of all files, in each round */
#define TOP_FOLDERS 64
#define FILES_PER_FOLDER 25
#define LARGE_FILES_PER_ROUND 24
#define STORE_FOLDERS 256

/* The standard deviations of the logarithm of a file's size. */
#define TREE_SIGMA 1.1
#define STORE_SIGMA 0.76

struct paths {
	char **path;
	size_t count;
};

static struct paths files, folders, large_files;
static u64 generator, last_number;
static double median_bytes;
static bool marked = true;
static u64 buffer[MAX_WRITE_BYTES / sizeof(u64)] __attribute__((aligned(4096)));

static u64 random_below(u64 limit)
{
	return sim_random_below(&generator, limit);
}

static size_t random_size(double sigma)
{
	double normal = sqrt(random_exponential(&generator, 2));

	normal *= cos(2 * M_PI * random_share(&generator));
	return fmin(median_bytes * exp(sigma * normal) + sizeof(u64),
		    MAX_WRITE_BYTES);
}

static const char *any_of(const struct paths *paths)
{
	return paths->path[random_below(paths->count)];
}

/* Adds "<folder>/<name><suffix>" to @paths, and returns it. */
static const char *add_path(struct paths *paths, const char *folder, u64 name,
			    const char *suffix)
{
	char *path;

	paths->path = reallocarray(paths->path, paths->count + 1, sizeof(path));
	if (!paths->path || asprintf(&path, "%s/%02llx%s", folder,
				     (unsigned long long)name, suffix) < 0)
		errx(1, "out of memory");
	paths->path[paths->count++] = path;
	return path;
}

/* The order of the names says nothing about the order of creation. */
static u64 new_name(void)
{
	return sim_random(&generator);
}

static const char *make_folder(const char *path)
{
	if (mkdir(path, 0755))
		err(1, "%s", path);
	return path;
}

static int create(const char *path, int flags)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | flags, 0644);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

static void write_piece(int fd, size_t bytes, off_t offset)
{
	buffer[0] = marked ? random_hash(++last_number) : 0;
	if (pwrite(fd, buffer, bytes, offset) != (ssize_t)bytes)
		err(1, "writing");
}

static void add_file(const char *folder, const char *suffix, double sigma)
{
	int fd = create(add_path(&files, folder, new_name(), suffix), 0);

	write_piece(fd, random_size(sigma), 0);
	close(fd);
}

static void delete_some(struct paths *paths, unsigned int percent)
{
	size_t count = paths->count * percent / 100;

	while (count--) {
		char **victim = &paths->path[random_below(paths->count)];

		if (unlink(*victim))
			err(1, "%s", *victim);
		free(*victim);
		*victim = paths->path[--paths->count];
	}
}

/* Blocks are allocated at write-back, and freed when the journal commits. */
static void write_back(void)
{
	int fd = open(".", O_RDONLY);

	if (fd < 0 || syncfs(fd))
		err(1, "syncing");
	close(fd);
}

/* It starts in a folder of the tree, so that it takes space near that. */
static void add_large_file(void)
{
	const char *path;
	char *first_path;
	int fd;

	if (asprintf(&first_path, "%s/large", any_of(&folders)) < 0)
		errx(1, "out of memory");
	fd = create(first_path, 0);
	path = add_path(&large_files, "large", new_name(), "");
	if (fallocate(fd, 0, 0, (16 + random_below(112)) * MIB) ||
	    rename(first_path, path))
		err(1, "%s", path);
	close(fd);
	free(first_path);
}

/* Half of the files arrive with a new folder, and half join old ones. */
static void grow_tree(size_t total)
{
	static const char *const suffixes[] = { ".c", ".h", ".txt", ".png" };
	const char *folder = any_of(&folders);
	size_t count = 1 + random_below(4);

	if (!random_below(7)) {
		folder = folders.count < TOP_FOLDERS ? "data" : folder;
		folder =
			make_folder(add_path(&folders, folder, new_name(), ""));
		count = 1 + random_below(FILES_PER_FOLDER + 5);
	}
	while (count-- && files.count < total)
		add_file(folder, suffixes[random_below(4)], TREE_SIGMA);
}

static void age_tree(size_t total)
{
	const size_t steps = ROUNDS * LARGE_FILES_PER_ROUND;
	size_t step, goal;

	make_folder("large");
	make_folder(add_path(&folders, "data", new_name(), ""));
	for (step = 0; step < steps; step++) {
		size_t steps_left = LARGE_FILES_PER_ROUND -
				    step % LARGE_FILES_PER_ROUND;

		if (steps_left == LARGE_FILES_PER_ROUND) {
			delete_some(&files, DELETED_PERCENT);
			delete_some(&large_files, 25);
			write_back();
		}
		goal = total * (step / LARGE_FILES_PER_ROUND + 1) / ROUNDS;
		goal = files.count + (goal - files.count) / steps_left;
		while (files.count < goal)
			grow_tree(goal);
		write_back();
		add_large_file();
	}
}

static void age_store(size_t total)
{
	size_t i;

	for (i = 0; i < STORE_FOLDERS; i++)
		make_folder(add_path(&folders, "data", i, ""));
	for (i = 1; i <= ROUNDS; i++) {
		delete_some(&files, DELETED_PERCENT);
		write_back();
		while (files.count < total * i / ROUNDS)
			add_file(any_of(&folders), "", STORE_SIGMA);
		write_back();
	}
}

/* Direct writes get their blocks in the order in which they are made. */
static void scatter(const char *path, size_t pieces, size_t piece_bytes)
{
	size_t *unwritten = calloc(pieces, sizeof(*unwritten)), i;
	int fd = create(path, O_DIRECT);

	if (!unwritten)
		errx(1, "out of memory");
	for (i = 0; i < pieces; i++)
		unwritten[i] = i;
	while (pieces) {
		i = random_below(pieces);
		write_piece(fd, piece_bytes, unwritten[i] * piece_bytes);
		unwritten[i] = unwritten[--pieces];
	}
	free(unwritten);
	close(fd);
}

int main(int argc, char **argv)
{
	long count = argc >= 5 ? atol(argv[3]) : 0;
	long bytes = argc >= 5 ? atol(argv[4]) : 0;

	if (count <= 0 || bytes <= 0 || bytes > MAX_WRITE_BYTES)
		errx(2, "usage: age-files tree|store|scatter SEED COUNT BYTES");
	generator = random_hash(atol(argv[2]));
	last_number = generator;
	if (argc == 6 && !strcmp(argv[1], "scatter")) {
		scatter(argv[5], count, bytes);
		return 0;
	}

	median_bytes = bytes;
	marked = argc < 6 || strcmp(argv[5], "unmarked");
	make_folder("data");
	if (!strcmp(argv[1], "tree"))
		age_tree(count);
	else if (!strcmp(argv[1], "store"))
		age_store(count);
	else
		errx(2, "cannot make a '%s'", argv[1]);
	return 0;
}
