// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>

#include <lib/probe/probe.h>
#include <lib/text/document.h>
#include <lib/text/output.h>
#include <lib/text/print.h>
#include <lib/trace/trace.h>

#include "command.h"

#define POOR_FIT 0.15

static const char help[] =
	"Usage: seekless probe [OPTION...] DEVICE\n"
	"\n"
	"Measures the seek curve, the rotation, track boundaries and skew, the read\n"
	"cache and the bandwidth of each zone. It only reads, and takes a minute or\n"
	"two. The disk should be idle.\n"
	"\n"
	"  -o, --output FILE   save the model, for 'seekless predict --disk FILE'\n"
	"      --reads FILE    save the timed reads as a trace, for 'seekless model'\n"
	"      --json          print the model as JSON\n"
	"\n"
	"Example:\n"
	"  seekless probe /dev/sdb -o sdb.disk\n";

struct probe_options {
	char *device;
	const char *model_path;
	const char *reads_path;
	bool json;
};

static void print_mechanics(const struct disk_model *model)
{
	printf("Rotation   %s (%.0f rpm)\n",
	       text_duration(model->rotation_ns).text,
	       60.0 * NSEC_PER_SEC / model->rotation_ns);
	printf("Cache      %u segments, read-ahead %s, write cache %s\n",
	       model->segments,
	       text_bytes(model->readahead_sectors * DISK_SECTOR_BYTES).text,
	       model->write_cache_sectors ? "on" : "off");

	printf("\n%12s %10s\n", "Distance", "Seek");
	for (u32 i = 0; i < model->nr_seek_points; i++)
		printf("%12s %7.2f ms\n",
		       text_bytes(model->seek[i].distance_sectors *
				  DISK_SECTOR_BYTES)
			       .text,
		       (double)model->seek[i].ns / NSEC_PER_MSEC);

	printf("\n%12s %10s\n", "Zone from", "Bandwidth");
	for (u32 i = 0; i < model->nr_zones; i++)
		printf("%12s %5.0f MB/s\n",
		       text_bytes(model->sectors / model->nr_zones * i *
				  DISK_SECTOR_BYTES)
			       .text,
		       model->zone_kb_per_s[i] / 1000.0);
}

static void print_tracks(const struct probed_disk *disk)
{
	if (!disk->nr_tracks) {
		puts("\nTiming shows no tracks, so replicas and eager writes are unlikely to help.");
		return;
	}
	printf("\n%15s %10s %10s\n", "Track at sector", "Sectors", "Skew");
	for (u32 i = 0; i < disk->nr_tracks; i++)
		printf("%15llu %10u %7.2f ms\n", disk->tracks[i].first_sector,
		       disk->tracks[i].sectors,
		       (double)disk->tracks[i].skew_ns / NSEC_PER_MSEC);
}

static void print_disk(const struct probed_disk *disk)
{
	const struct disk_model *model = &disk->model;

	printf("Capacity   %s\n",
	       text_bytes(model->sectors * DISK_SECTOR_BYTES).text);
	printf("Interface  %.0f MB/s, %s a command, %u tags\n",
	       model->bus_kb_per_s / 1000.0,
	       text_duration(model->overhead_ns).text, model->tags);
	if (model->rotation_ns) {
		print_mechanics(model);
		print_tracks(disk);
	} else {
		puts("Rotation   none: this device does not seek, so Seekless would pass requests through");
	}
	printf("\nOn held-out reads the model's mean is off by %.1f%% (demerit %.1f%%).\n",
	       100 * disk->mean_error, 100 * disk->demerit);
}

static int measure(struct probe_device *device, const char *name,
		   struct probed_disk *disk)
{
	if (device->sectors < PROBE_MIN_SECTORS ||
	    device->sectors > DISK_MAX_SECTORS)
		return fail(
			EXIT_BAD_INPUT,
			"%s has %s; a probe needs 256 MiB to 2 PiB", name,
			text_bytes(device->sectors * DISK_SECTOR_BYTES).text);
	if (device->log)
		trace_write_header(device->log, true);
	probe_measure(device, &disk->model);
	disk->nr_tracks = probe_tracks(device, &disk->model, disk->tracks);
	if (!device->error)
		probe_check(device, disk);
	progress_end();
	if (device->error)
		return fail(EXIT_FAILED, "cannot read sector %llu of %s: %s",
			    device->error_sector, name,
			    strerror(-device->error));
	if (disk->model.rotation_ns && disk->mean_error > POOR_FIT)
		warning("the model fits %s poorly; is it busy, or an array? Probe one idle disk, and give predict --stripe",
			name);
	return EXIT_OK;
}

static int probe(const struct probe_options *options)
{
	struct output model_file = {}, reads_file = {};
	struct probed_disk disk = {};
	struct probe_device device;
	bool quiet;
	int status = probe_open(&device, options->device);

	if (status)
		return status;
	if (options->model_path)
		status = output_open(&model_file, options->model_path,
				     &options->device, 1);
	if (!status && options->reads_path)
		status = output_open(&reads_file, options->reads_path,
				     &options->device, 1);
	device.log = reads_file.file;
	if (!status)
		status = measure(&device, options->device, &disk);
	probe_close(&device);

	if (!status && model_file.file)
		doc_write(model_file.file, probed_disk_to_json(&disk));
	quiet = model_file.file == stdout || reads_file.file == stdout;
	status = output_close(&model_file, output_close(&reads_file, status));
	if (status || quiet)
		return status;
	if (options->json)
		print_json(probed_disk_to_json(&disk));
	else
		print_disk(&disk);
	return EXIT_OK;
}

static int run_probe(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "reads", required_argument, NULL, 'r' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	struct probe_options options = {};
	int option;

	while ((option = getopt_long(argc, argv, "o:", long_options, NULL)) !=
	       -1) {
		if (option == 'o')
			options.model_path = optarg;
		else if (option == 'r')
			options.reads_path = optarg;
		else if (option == 'j')
			options.json = true;
		else
			return bad_usage("probe");
	}
	if (argc - optind != 1)
		return fail(EXIT_USAGE,
			    "name one device; see 'seekless probe --help'");
	options.device = argv[optind];
	return probe(&options);
}

static const struct command probe_command = {
	.name = "probe",
	.summary = "measure a disk, reading only, and save a model of it",
	.help = help,
	.run = run_probe,
};
REGISTER_COMMAND(probe_command);
