/* SPDX-License-Identifier: GPL-2.0 */
/* The simulator's state; private to this folder. */
#ifndef SIM_MACHINE_H
#define SIM_MACHINE_H

#include <core/host.h>
#include <sim/alloc.h>

#include "clock.h"
#include "faults.h"
#include "queue.h"
#include "store.h"

/* The processor time of one request, and of one batch of background work. */
#define SIM_REQUEST_NS (5 * NSEC_PER_USEC)
#define SIM_WORK_NS (10 * NSEC_PER_USEC)

#define SIM_TEXT_BYTES 4096
#define sim_bytes(sectors) ((size_t)(sectors) << SL_SECTOR_SHIFT)

struct sim_member {
	struct sim_queue queue;
	struct sim_timer timer;
};

/**
 * struct sim_target - one loaded table
 * @run: calls sl_engine_run() for a wake-up, as @alarm does for the timer
 * @running: sl_engine_run() is on the stack, and is due again if @run_again
 * @working: 1 while sl_engine_work() is due or running; likewise
 * @nr_bypassed: requests that went round the engine, by enum sl_op
 */
struct sim_target {
	struct sl_host host;
	struct sim *sim;
	struct sim_timer run;
	struct sim_timer alarm;
	struct sim_timer complete;
	bool completing;
	bool complete_again;
	bool running;
	bool run_again;
	u32 working;
	bool work_again;
	bool resumed;
	u64 sampled_tick;
	u64 nr_bypassed[SL_FLUSH + 1];
};

/**
 * struct sim - one machine
 * @stores: by enum sl_device
 * @commands: all that are under way
 * @target: NULL while the disk is bare
 * @suspended: new requests wait in @held
 * @nr_requests: under way, without those held
 * @ending: clients are no longer called
 */
struct sim {
	struct sim_config config;
	struct sim_clock clock;
	struct sim_member *members;
	u32 nr_drives;
	struct sim_store stores[2];
	struct list_head commands;
	sim_intercept_fn *intercept;
	void *intercept_context;
	bool power_off;

	struct sim_target *target;
	bool suspended;
	struct list_head held;
	u32 nr_requests;
	bool ending;

	const char *reason;
	char text[SIM_TEXT_BYTES];
	char log[SIM_TEXT_BYTES];
};

__printf(1, 2) __attribute__((noreturn)) void sim_die(const char *format, ...);

struct sim_transit;
typedef void sim_transit_fn(struct sim *sim, const struct sim_transit *transit);

/**
 * struct sim_transit - a command with its buffer and its sender
 * @data: NULL to move nothing, unless @command's io is a fetch
 */
struct sim_transit {
	struct sim_command command;
	void *data;
	sim_transit_fn *done;
	void *context;
};

void sim_init_members(struct sim *sim);
bool sim_is_volatile(struct sim *sim, enum sl_device device);
bool sim_fits(const struct sim_config *config, enum sl_device device,
	      sector_t sector, u32 sectors);
void sim_send(struct sim *sim, const struct sim_transit *transit);

/* The client's side of a request that the engine has. */
struct sim_request *sim_client_request(struct sl_request *request);
void sim_charge_hit(struct sim *sim, struct sl_request *request);
void sim_finish_request(struct sim *sim, struct sl_request *request, int error);

/* Blocks until no request is under way; new ones wait for the release. */
void sim_hold_requests(struct sim *sim);
void sim_release_requests(struct sim *sim);

/* Makes @target ready for sl_engine_create(), and quiet for destruction. */
void sim_host_init(struct sim *sim, struct sim_target *target);
void sim_host_stop(struct sim_target *target);

#endif
