// SPDX-License-Identifier: GPL-2.0
/* Each format gives the right requests, and each fault is named. */
#include <archive.h>
#include <archive_entry.h>
#include <byteswap.h>
#include <linux/blktrace_api.h>
#include <unistd.h>

#include <sim/random.h>
#include <lib/capture/capture.h>
#include <lib/trace/spool.h>

#include "support/scratch.h"
#include "support/unit.h"

#define HEADER "time_ms,op,offset_bytes,size_bytes\n"
#define TWO_REQUESTS "0,R,8,16 1500000,W,2048,8 "

static struct trace_options options;

static int load(char *path, struct trace *trace)
{
	return trace_load(trace, &path, 1, &options);
}

/* @expected has "time_ns,op,sector,sectors[,response_ns] " for each request. */
static void check_file(char *path, const char *format, const char *expected)
{
	struct trace_request request;
	struct trace_cursor cursor;
	char text[512] = "";
	FILE *file = fmemopen(text, sizeof(text), "w");
	struct trace trace;

	assert_int_equal(load(path, &trace), 0);
	for (trace_start(&cursor, &trace); trace_next(&cursor, &request);)
		trace_write_request(file, &request,
				    request.response_ns != TRACE_NO_RESPONSE);
	trace_stop(&cursor);
	fclose(file);
	for (char *end = text; (end = strchr(end, '\n'));)
		*end = ' ';
	assert_string_equal(text, expected);
	assert_string_equal(trace.format, format);
	trace_free(&trace);
}

static void check(const char *text, const char *format, const char *expected)
{
	check_file(scratch_text(text), format, expected);
}

static void refuse(const char *text, const char *reason)
{
	struct trace trace;

	assert_refused(load(scratch_text(text), &trace), reason);
}

static int forget_options(void **state)
{
	options = (struct trace_options){};
	return 0;
}

static void csv_as_people_save_it(void **state)
{
	static const char *const texts[] = {
		HEADER "1,R,4096,8192\n2.5,W,1048576,4096\n",
		HEADER "2.5,write,0x100000,4KiB\n1e0,READ,4096.0,8.192e3",
		HEADER "-,,-,-\n1,R,4096,8192\n2.5,W,1048576,4096\n",
		"My disk\nSaved,2024-01-02\n\n" HEADER
		"1,r,4096,8192,\n,,,\n" HEADER "2.5,w,1048576,4096\n",
		"Size (bytes);Note;Type;LBA;Time [s]\n"
		"8192;\"a;\"\"b\";Read;8;0,001\n4096;;Write;2048;0,0025\n",
		"# timeUs\tis_write\tsector\tsectors\n"
		"1000\t0\t8\t16\n2500\t1\t2048\t8\n",
		"time,op,offset,size\nms,,bytes,[KiB]\n1,R,4096,8\n"
		"2.5,W,1048576,4\n",
		"TIME(s)  OP  SECTOR  BYTES\n  1.0  R  8  8192\n"
		"  1.0015  W  2048  4096\n",
		"timestamp,op,sector,bytes\n2024-02-29T23:59:59.999Z,R,8,8192\n"
		"2024-03-01 01:00:00.0005+01:00,W,2048,4096\n",
		"time_us;op;offset_bytes;bytes;disk\n0;R;4.096;8.192;sda\n"
		"1.500;W;1.048.576,0;4\302\240096;SDA\n",
		"time_s,op,sector,bytes\n1717171717.000000001,R,8,8192\n"
		"1717171717.001500001,W,2048,4096\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		check(texts[i], "CSV", TWO_REQUESTS);
	check("op,sector,sectors,time_us,end_us\nF,,,0,3\nD,8,8,1,\nR,0,1,2,4\n",
	      "CSV", "0,F,0,0,3000 1000,D,8,8 2000,R,0,1,2000 ");
	check(HEADER "0,R,511,2\n0,R,0,0\n", "CSV", "0,R,0,2 ");
}

static void units_are_asked_for(void **state)
{
	const char *text = "time,op,offset,size_kb\n0,R,1,8\n1500,W,256,4\n";

	refuse(text, "--time-unit s|ms|us|ns --offset-unit");
	options.time_unit_ns = NSEC_PER_USEC;
	options.offset_unit_bytes = 4096;
	refuse(text, "add --size-unit");
	options.size_unit_bytes = 1024;
	check(text, "CSV", TWO_REQUESTS);
}

static void columns_can_be_named(void **state)
{
	const char *text = "7,R,4096,8192,10\n7,W,1048576,4096,1510\n";

	refuse(text, "--columns");
	options.columns = "device,op,offset_bytes,size_bytes,time_us";
	check(text, "CSV", TWO_REQUESTS);
}

static void bad_lines_are_named(void **state)
{
	static const char *const rows[][2] = {
		{ "NaN,R,0,512", "the time 'NaN' is not a number" },
		{ "1,R,-8,512", "is negative" },
		{ "1,R,0", "the size is missing" },
		{ "1,R,0,512.000", "thousands separator" },
		{ "\"1,200\",R,0,512", "thousands separator" },
		{ "1.200,R,1.048.576,512", "does not go with" },
		{ "#DIV/0!,R,0,512", "is not a number" },
		{ "01/03/2024 10:00:00,R,0,512", "a time like" },
		{ "1,R,0,4,096", "there are 5 fields" },
		{ "1,R,0.5,512", "not a whole number" },
		{ "1,R,99999999999999999999999,512", "too large" },
		{ "1,R,0,2e9", "over the limit" },
		{ "1,R,2e18,512", "beyond the limit" },
		{ "1,0,0,512", "could be a read or a write" },
		{ "1,\033[2J,0,512", "operation '?[2J'" },
		{ "1,\"R,0,512", "quote in field 2" },
	};
	char text[128];

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		sprintf(text, HEADER "0,R,0,512\n\n%s\n", rows[i][0]);
		refuse(text, "line 4: ");
		refuse(text, rows[i][1]);
	}
	refuse("", "is empty");
	refuse(HEADER, "no reads or writes");
	refuse("time_s,sector,bytes\n1,2,512\n", "reads from writes");
	refuse("sector,lba,bytes,op\n", "columns 1 and 2");
	refuse(HEADER "0,R,0,512\n1e12,R,0,512\n", "ten years");
	refuse("n/a,8,512,R,0.1\n0,8,512,R,0.2\n", "line 1: ");
	refuse("0,8,x,R,0.1\n0,8,512,R,0.2\n", "line 1: the size 'x'");
	refuse("is_write,sector,bytes\n2,8,512\n", "line 2: is_write '2'");

	options.skip_bad_lines = true;
	check(text, "CSV", "0,R,0,1 ");
}

static void spc_and_msr(void **state)
{
	const char *two_units = "1,8,8192,r,0.5\n0,2048,4096,W,0.5015,extra\n";

	check("0,8,8192,R,0.000774\n0, 2048, 4096, w, 0.002274\n", "SPC",
	      TWO_REQUESTS);
	check(two_units, "SPC", "0,R,8,16 1500000,W,4096,8 ");
	check("128166372003061629,web,0,Read,4096,8192,1331\n"
	      "128166372003076629,web,0,Write,1048576,4096,20\n",
	      "MSR Cambridge", "0,R,8,16,133100 1500000,W,2048,8,2000 ");
	check("Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n"
	      "5,web,0,Read,4096,8192,1\n",
	      "MSR Cambridge", "0,R,8,16,100 ");

	options.device = "0";
	check(two_units, "SPC", "0,W,2048,8 ");
	options.device = "2";
	refuse(two_units, "it names '1' '0'");
}

/* Returns the warnings. */
static const char *check_warned(const char *text, const char *format,
				const char *expected)
{
	capture_begin(2);
	check(text, format, expected);
	return capture_end();
}

static void disksim(void **state)
{
	const char *whole = "0 3 8 16 11\n1500 3 2048 8 a\n";

	assert_string_equal(check_warned("2.0 0 8 16 1\n3.5\t0  2048 8 0\n",
					 "DiskSim", TWO_REQUESTS),
			    "");
	check("time disk sector sectors flags\n0.5 0 8 8 1\n0.5 1 8 8 1\n",
	      "DiskSim", "0,R,8,8 0,R,2056,8 ");
	assert_contains(check_warned(whole, "DiskSim",
				     "0,R,8,16 1500000000,W,2048,8 "),
			"--time-unit");
	refuse("0.5 0 8 16 1\n0.6 0 8 16 r\n", "line 2: the flags 'r'");
	refuse("0.5 0 x 16 1\n0.6 0 8 16 1\n", "line 1: the sector 'x'");
	refuse("5,0,8,16,1\n", "--columns");
	refuse("time cpu size offset w\n5 0 8 16 1\n", "reads from writes");
	options.time_unit_ns = NSEC_PER_USEC;
	assert_string_equal(check_warned(whole, "DiskSim", TWO_REQUESTS), "");
}

#define HASH "00112233445566778899aabbccddeeff\n"

static void fiu(void **state)
{
	check("100 7 nfsd 8 16 R 6 0 " HASH
	      "1500100 9 Web Content 2048 8 W 6 0 " HASH,
	      "FIU", TWO_REQUESTS);
	check("1;7;a;8;8;r;6;0;" HASH "1;7;a;8;8;r;6;1;" HASH, "FIU",
	      "0,R,8,8 0,R,2056,8 ");
	refuse("1 7 a 8 8 X 6 0 " HASH "1 7 a 8 8 R 6 0 " HASH,
	       "line 1: the operation 'X'");
	refuse("1 7 a 8 8 R 6 0 " HASH "1 7 a 8 8 R 6\n", "line 2: the minor");
}

static void scsi_opcodes(void **state)
{
	check("time_ns,op,bytes,lbn\n0,28,512,1\n1,2A,512,2\n2,12,36,0\n"
	      "3,0x88,512,3\n4,a,512,4\n5,35,0,0\n6,42,24,0\n",
	      "CSV", "0,R,1,1 1,W,2,1 3,R,3,1 4,W,4,1 5,F,0,0 ");
	/* In decimal, these would be a read and a write. */
	refuse("op,bytes,lbn\n42,512,1\n40,512,1\n", "line 2: operation '42'");
}

static void rounded_numbers_are_counted(void **state)
{
	assert_contains(
		check_warned(HEADER "0,R,1e+06,448\n0,R,3.00001E+11,4096\n"
				    "0,W,3E+11,4096\n",
			     "CSV",
			     "0,R,1953,1 0,R,585939453,8 0,W,585937500,8 "),
		"has rounded 2 offsets, the first in line 3");
	assert_contains(check_warned("1.28166E+17,web,0,Read,0,512,1\n",
				     "MSR Cambridge", "0,R,0,1,100 "),
			"has rounded 1 time,");
}

static void lookalike_devices_are_named(void **state)
{
	static const char *const names[] = { "caf\303\251.", "cafe\314\201",
					     "\357\275\203af\303\251", "cafe" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char text[128];
		const char *said;

		sprintf(text,
			"disk,op,sector,sectors\ncaf\303\251,R,0,1\n%s,R,0,1\n",
			names[i]);
		said = check_warned(text, "CSV", "0,R,0,1 0,R,2048,1 ");
		assert_int_equal(!!strstr(said, "two devices"), i < 3);
	}
}

static void a_wrapped_time_is_a_bad_line(void **state)
{
	static const char *const texts[] = {
		"8,0 0 1 1266874889.709551000 1 Q R 0 + 8 [x]\n8,0 1 1 0.1 1 Q R 8 + 8 [x]\n",
		"8,0 0 1 18446744073.709551000 1 Q R 0 + 8 [x]\n8,0 1 1 0.1 1 Q R 8 + 8 [x]\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		options.skip_bad_lines = false;
		refuse(texts[i], "line 1: the time '1");
		options.skip_bad_lines = true;
		assert_contains(check_warned(texts[i], "blkparse", "0,R,8,8 "),
				"wrapped");
	}
}

static void fio_iologs(void **state)
{
	check("fio version 2 iolog\n/a b add\n/a b open\n/a b read 4096 8192\n"
	      "/a b wait 1500 0\n/a b write 1048576 4096\n/a b close\n",
	      "fio iolog 2", TWO_REQUESTS);
	check("fio version 3 iolog\n28 f add\n227 f read 4096 8192\n"
	      "727 f sync 4096 0\nfio version 3 iolog\n1000 f trim 0 512\n",
	      "fio iolog 3", "0,R,8,16 500000,F,0,0 1500000,D,0,1 ");
	refuse("fio version 4 iolog\n", "version 4");
	refuse("fio version 2 iolog\nf eat 0 1\n", "line 2: 'eat'");
}

static void blkparse_pairs_merged_and_split_requests(void **state)
{
	check("  8,16   0   1  0.000000000  7  Q  RA 100 + 8 [cat]\n"
	      "  8,16   0   2  0.000000001  7  G  RA 100 + 8 [cat]\n"
	      "  8,16   0   3  0.000000002  7  Q  RA 108 + 8 [cat]\n"
	      "  8,16   0   0  0.000000002  0  m   N bfq7 insert\n"
	      "  8,16   0   4  0.000000003  7  D  RA 100 + 16 [cat]\n"
	      "  8,16   1   1  0.000000004  8  Q  WS 500 + 32 [a b]\n"
	      "  8,16   1   2  0.000000005  8  Q FWS [sync]\n"
	      "  8,16   0   5  0.000000010  0  C  RA 100 + 16 (7) [0]\n"
	      "  8,16   1   3  0.000000011  0  C  WS 516 + 16 [0]\n"
	      "  8,16   1   4  0.000000014  0  C  WS 500 + 16 [0]\n"
	      "  8,16   1   5  0.000000015  0  C  FN 0 [0]\n"
	      "  8,16   1   6  0.000000016  9  D   R 36 (12 00) [scsi_id]\n"
	      "  8,16   1   7  0.000000020  9  Q   R 100 + 8 [dd]\n"
	      "CPU0 (8,16):\n Reads Queued: 2, 8KiB\nSkips: 0 forward\n",
	      "blkparse",
	      "0,RA,100,8,10 2,RA,108,8,8 4,WS,500,32,10 5,F,0,0,10 20,R,100,8 ");
	check("8,0 0 1 0.1 1 D R 8 + 8 [x]\n8,0 0 2 0.2 1 C R 8 + 8 [0]\n",
	      "blkparse", "0,R,8,8,100000000 ");
	check("8,0 0 1 0.1 1 Q R 8 + 8 [x]\n8,0 0 2 0.1 1 C R 8 + 8 [65525]\n"
	      "8,0 0 3 0.2 2 Q R 8 + 8 [x]\n8,0 0 4 0.5 0 C R 8 + 8 [0]\n",
	      "blkparse", "0,R,8,8,300000000 ");
	check("253,0 0 1 0.1 1 Q R 8 + 16 [x]\n253,0 0 2 0.2 1 C R 16 + 8 [0]\n",
	      "blkparse", "0,R,8,16,100000000 ");
	refuse("8,0 0 1 0.1 1 Q R 8 + 8 [x]\n8,0 0 2 0.2 1 Q R 16\n", "line 2");
	refuse("8,0 0 1 0.1 1 Q R 8 + 8 [x]\nrubbish\n", "line 2");
	refuse("x,0 0 1 0.1 1 Q R 8 + 8 [x]\n8,0 0 2 0.2 1 Q R 16 + 8 [x]\n",
	       "line 1: the device");
}

static void blktrace_in_both_byte_orders(void **state)
{
	const u32 magic = BLK_IO_TRACE_MAGIC | BLK_IO_TRACE_VERSION;
	const u32 read = BLK_TC_ACT(BLK_TC_READ) | __BLK_TA_CGROUP;
	struct blk_io_trace records[] = {
		{ magic, .time = 70, .sector = 8, .bytes = 4096,
		  .action = BLK_TA_COMPLETE | read },
		{ magic, .action = BLK_TN_TIMESTAMP,
		  .pdu_len = sizeof(*records) },
		{ .magic = 0 /* the payload of the record above */ },
		{ magic, .time = 50, .sector = 8, .bytes = 4096,
		  .action = BLK_TA_QUEUE | read },
	};
	struct trace trace;

	check_file(scratch_file(records, sizeof(records)), "blktrace",
		   "0,R,8,8,20 ");
	for (size_t i = 0; i < ARRAY_SIZE(records); i++) {
		records[i].magic = bswap_32(records[i].magic);
		records[i].time = bswap_64(records[i].time);
		records[i].sector = bswap_64(records[i].sector);
		records[i].bytes = bswap_32(records[i].bytes);
		records[i].action = bswap_32(records[i].action);
		records[i].pdu_len = bswap_16(records[i].pdu_len);
	}
	check_file(scratch_file(records, sizeof(records)), "blktrace",
		   "0,R,8,8,20 ");
	records[1].pdu_len = 0;
	assert_refused(load(scratch_file(records, sizeof(records)), &trace),
		       "record 3: ");
}

/* Builds a binary file field by field, apart from the readers' structures. */
struct packer {
	u8 data[512];
	size_t bytes;
	bool big_endian;
};

/* @widths has a digit for the bytes of each of the @values. */
static void put(struct packer *packer, const char *widths, const u64 *values)
{
	for (; *widths; widths++, values++)
		for (int width = *widths - '0', i = 0; i < width; i++)
			packer->data[packer->bytes++] =
				*values >>
				8 * (packer->big_endian ? width - 1 - i : i);
}

#define PUT(packer, widths, ...) put(packer, widths, (u64[]){ __VA_ARGS__ })

static void put_version_8(struct packer *packer, u64 time_ns, u64 action,
			  u16 payload_bytes)
{
	PUT(packer, "4488448442284", 0x65617408, 1, time_ns, 8, 4096, 77,
	    action, 8 << 20, 0, 0, payload_bytes, 0, 0);
	packer->bytes += payload_bytes;
}

static void blktrace_version_8(void **state)
{
	const u64 read = BLK_TC_ACT(BLK_TC_READ),
		  write = BLK_TC_ACT(BLK_TC_WRITE);

	for (int big_endian = 0; big_endian <= 1; big_endian++) {
		struct packer packer = { .big_endian = big_endian };

		put_version_8(&packer, 50, BLK_TA_QUEUE | read, 8);
		put_version_8(&packer, 70, BLK_TA_COMPLETE | read, 0);
		/* Write-zeroes, and then a zone reset. */
		put_version_8(&packer, 80, BLK_TA_QUEUE | write | BIT_ULL(38),
			      0);
		put_version_8(&packer, 90, BLK_TA_QUEUE | write | BIT_ULL(33),
			      0);
		check_file(scratch_file(packer.data, packer.bytes), "blktrace",
			   "0,R,8,8,20 30,D,8,8 ");
	}
}

static void vscsi_in_both_versions(void **state)
{
	struct packer old = {}, new = {};
	struct trace trace;

	PUT(&old, "4442288", 0x02000028, 8192, 2, 0x28, 0x100, 8, 500);
	PUT(&old, "4442288", 2, 36, 1, 0x12, 0x100, 0, 600);
	PUT(&old, "4442288", 3, 4096, 1, 0x2a, 0x100, 2048, 2000);
	check_file(scratch_file(old.data, old.bytes), "vscsi 1", TWO_REQUESTS);

	PUT(&new, "22444888", 0x88, 0x200, 1, 8192, 2, 8, 500, 70);
	PUT(&new, "22444888", 0x8a, 0x200, 2, 4096, 1, 2048, 2000, 9);
	check_file(scratch_file(new.data, new.bytes), "vscsi 2",
		   "0,R,8,16,70000 1500000,W,2048,8,9000 ");
	capture_begin(2);
	check_file(scratch_file(new.data, new.bytes - 1), "vscsi 2",
		   "0,R,8,16,70000 ");
	assert_contains(capture_end(), "cut short in record 2");
	new.data[43] = 1;
	assert_refused(load(scratch_file(new.data, new.bytes), &trace),
		       "record 2: the version");
}

#define CPUS 3
#define CPU_REQUESTS 300

/* Reads of one block, ten a second.  The CPUs take turns to complete them. */
static void write_cpu_file(const char *path, u32 cpu)
{
	FILE *file = fopen(path, "w");

	for (u64 i = 0; i < CPU_REQUESTS; i++) {
		struct blk_io_trace record = {
			BLK_IO_TRACE_MAGIC | BLK_IO_TRACE_VERSION,
			.time = 100 * i * NSEC_PER_MSEC,
			.bytes = 4096,
			.action = BLK_TA_QUEUE,
		};

		if (!cpu)
			fwrite(&record, sizeof(record), 1, file);
		record.time += NSEC_PER_MSEC;
		record.action = BLK_TA_COMPLETE;
		if (i % CPUS == cpu)
			fwrite(&record, sizeof(record), 1, file);
	}
	fclose(file);
}

/* Returns the warnings.  CPU 0 issues all the requests. */
static const char *load_without_cpu(u32 missing, u64 *longest_ns)
{
	char folder[] = "/tmp/seekless-XXXXXX", paths[CPUS][64];
	struct trace_request request;
	struct trace_cursor cursor;
	struct trace trace;

	assert_non_null(mkdtemp(folder));
	for (u32 cpu = 0; cpu < CPUS; cpu++) {
		sprintf(paths[cpu], "%s/sda.blktrace.%u", folder, cpu);
		if (cpu != missing)
			write_cpu_file(paths[cpu], cpu);
	}
	capture_begin(2);
	assert_int_equal(load(paths[0], &trace), 0);
	*longest_ns = 0;
	for (trace_start(&cursor, &trace); trace_next(&cursor, &request);)
		if (request.response_ns != TRACE_NO_RESPONSE)
			*longest_ns = max(*longest_ns, request.response_ns);
	trace_stop(&cursor);
	trace_free(&trace);
	for (u32 cpu = 0; cpu < CPUS; cpu++)
		unlink(paths[cpu]);
	rmdir(folder);
	return capture_end();
}

static void a_missing_cpu_file_gives_no_false_responses(void **state)
{
	u64 longest_ns;

	assert_string_equal(load_without_cpu(CPUS, &longest_ns), "");
	assert_int_equal(longest_ns, NSEC_PER_MSEC);
	assert_contains(load_without_cpu(1, &longest_ns), "CPU 1 is missing");
	assert_int_equal(longest_ns, 0);
	assert_contains(load_without_cpu(2, &longest_ns), "never complete");
	assert_int_equal(longest_ns, 0);
}

static void lockdown_is_explained(void **state)
{
	assert_refused(capture_refuse("sda", EPERM), "Secure Boot off");
	assert_refused(capture_refuse("sda", EMFILE), "Too many open files");
}

static size_t pack(char *packed, size_t room, int filter, int format)
{
	static const char text[] = HEADER "1,R,4096,8192\n2.5,W,1048576,4096\n";
	struct archive_entry *entry = archive_entry_new();
	struct archive *archive = archive_write_new();
	size_t bytes;

	archive_write_add_filter(archive, filter);
	archive_write_set_format(archive, format);
	archive_write_set_bytes_in_last_block(archive, 1);
	archive_write_open_memory(archive, packed, room, &bytes);
	archive_entry_set_pathname(entry, "trace");
	archive_entry_set_filetype(entry, AE_IFREG);
	archive_entry_set_size(entry, strlen(text));
	archive_write_header(archive, entry);
	archive_write_data(archive, text, strlen(text));
	archive_entry_free(entry);
	archive_write_free(archive);
	return bytes;
}

static void compressed_input(void **state)
{
	static const int kinds[][2] = {
		{ ARCHIVE_FILTER_GZIP, ARCHIVE_FORMAT_RAW },
		{ ARCHIVE_FILTER_BZIP2, ARCHIVE_FORMAT_RAW },
		{ ARCHIVE_FILTER_XZ, ARCHIVE_FORMAT_RAW },
		{ ARCHIVE_FILTER_LZMA, ARCHIVE_FORMAT_RAW },
		{ ARCHIVE_FILTER_ZSTD, ARCHIVE_FORMAT_TAR },
		{ ARCHIVE_FILTER_NONE, ARCHIVE_FORMAT_ZIP },
	};
	struct trace trace;
	char packed[1024];

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		size_t bytes = pack(packed, sizeof(packed), kinds[i][0],
				    kinds[i][1]);

		check_file(scratch_file(packed, bytes), "CSV", TWO_REQUESTS);
		assert_refused(load(scratch_file(packed, bytes / 3), &trace),
			       "cannot read");
	}
}

static void spool_sorts_beyond_its_buffer(void **state)
{
	struct trace_request request, last = {};
	struct spool *spool = spool_create(1000);
	struct spool_cursor *cursor;
	u64 random = 1, count = 0;

	for (u64 i = 1; i <= 10000; i++) {
		request = (struct trace_request){
			.time_ns = i < 3000 ? i :
					      sim_random_below(&random, 500),
			.sector = i,
		};
		assert_int_equal(spool_add(spool, &request), 0);
	}
	assert_int_equal(spool_seal(spool), 0);
	for (cursor = spool_start(spool); spool_next(cursor, &request);
	     count++) {
		assert_true(request.time_ns >= last.time_ns);
		assert_true(request.time_ns > last.time_ns ||
			    request.sector > last.sector);
		last = request;
	}
	assert_int_equal(count, 10000);
	spool_stop(cursor);
	spool_destroy(spool);
}

#define TEST(name) cmocka_unit_test_setup(name, forget_options)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(csv_as_people_save_it),
		TEST(units_are_asked_for),
		TEST(columns_can_be_named),
		TEST(bad_lines_are_named),
		TEST(spc_and_msr),
		TEST(disksim),
		TEST(fiu),
		TEST(scsi_opcodes),
		TEST(rounded_numbers_are_counted),
		TEST(lookalike_devices_are_named),
		TEST(a_wrapped_time_is_a_bad_line),
		TEST(fio_iologs),
		TEST(blkparse_pairs_merged_and_split_requests),
		TEST(blktrace_in_both_byte_orders),
		TEST(blktrace_version_8),
		TEST(vscsi_in_both_versions),
		TEST(a_missing_cpu_file_gives_no_false_responses),
		TEST(lockdown_is_explained),
		TEST(compressed_input),
		TEST(spool_sorts_beyond_its_buffer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
