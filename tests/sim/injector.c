// SPDX-License-Identifier: GPL-2.0
#include <core/engine.h>
#include <dm-alis/alis.h>

#include "rig.h"

/* Up to a quarter of a second, in which a whole copy can come and go. */
#define DELAY_BITS 28
#define PREEMPTION_BITS 24
#define MAX_PREEMPTED 8

/* The shim's hooks have no argument. */
static struct rig *current_rig;

static bool allocation_fails(void)
{
	if (!rig_one_in(current_rig, current_rig->injector.odds.no_memory))
		return false;
	current_rig->injector.nr_errors++;
	return true;
}

/* On a real machine, other processors take the lock as soon as it is free. */
static void preempt(void)
{
	struct injector *injector = &current_rig->injector;

	if (injector->preempted == MAX_PREEMPTED ||
	    !rig_one_in(current_rig, injector->odds.preemption))
		return;
	injector->preempted++;
	sim_sleep(current_rig->sim,
		  rig_magnitude(current_rig, PREEMPTION_BITS));
	injector->preempted--;
}

static bool is_for_a_request(const struct sim_command *command)
{
	return !command->io || command->io->kind == SL_IO_REQUEST;
}

static void fail_command(struct rig *rig, struct sim_command *command)
{
	command->error = -EIO;
	command->landed_sectors =
		round_down(rig_below(rig, command->sectors + 1),
			   rig->config.logical_block_sectors);
	rig->injector.nr_errors++;
	if (command->place.device == SL_AREA && command->op != SL_FLUSH &&
	    command->place.sector < sl_block_sector(ALIS_FIXED_SLOTS))
		rig->injector.commit_at_risk = true;
	if (rig->mode->owns_data)
		rig->injector.data_at_risk = true;
	else if (command->place.device == SL_ORIGIN &&
		 is_for_a_request(command))
		clients_allow_error(rig, command->place.sector,
				    command->sectors);
}

/* Shows the writers where a prefetch or a copy is reading. */
static void expose_read(struct rig *rig, const struct sim_command *command)
{
	sector_t home = command->place.sector;
	u32 index;

	if (command->op != SL_READ || is_for_a_request(command))
		return;
	if (command->io->kind == SL_IO_FETCH)
		home = sl_block_sector(command->io->blocks->number);
	else if (command->place.device != SL_ORIGIN)
		return;
	if (rig_index(rig, home, &index))
		rig->clients.in_flight = (struct extent){ index,
							  command->sectors };
}

/* Timing decides when this happens, so safety must not depend on it. */
static void open_bypass(struct rig *rig)
{
	struct sl_engine *engine = sim_engine(rig->sim);

	if (engine && !engine->suspended && !sl_area_owns_data(engine))
		engine->bypass.open = true;
}

static bool is_urgent_area_write(const struct sim_command *command)
{
	return command->op == SL_WRITE && command->place.device == SL_AREA &&
	       !is_for_a_request(command) && command->io->class == SL_IO_DEMAND;
}

/*
 * The survey's writes go to the platter undisturbed, write cache or not, or
 * replicas and eager writes would switch themselves off.
 */
static bool protect_survey(struct rig *rig, struct sim_command *command)
{
	if (!rig->mode->paged || !is_urgent_area_write(command) ||
	    command->sectors != SL_BLOCK_SECTORS || command->fua)
		return false;
	command->fua = true;
	return true;
}

/* Keeps replicas and eager writes in use whether they pay or not. */
static void keep_predicting(struct sl_policy *policy)
{
	if (!policy)
		return;
	to_alis(policy)->rot.governor.backoff = ROT_ENABLED;
	ewma_rot_queued_init(&to_alis(policy)->rot.governor.queued_share);
	ewma_rot_queued_add(&to_alis(policy)->rot.governor.queued_share, 1);
}

static void intercept(struct sim *sim, struct sim_command *command,
		      void *context)
{
	static const char *const kinds[] = { "piece", "fetch", "transfer" };
	static const char letters[] = "RWEF";
	struct rig *rig = context;
	struct injector *injector = &rig->injector;

	if (protect_survey(rig, command))
		return;
	if (command->op == SL_ERASE && !is_for_a_request(command) &&
	    !rig->area_erases) {
		command->error = -EOPNOTSUPP;
		return;
	}
	expose_read(rig, command);
	if (rig->mode->paged && rig_one_in(rig, 4))
		keep_predicting(sim_policy(sim, "alis"));
	if (rig_one_in(rig, injector->odds.bypass))
		open_bypass(rig);
	if (rig_one_in(rig, injector->odds.delay))
		command->delay_ns = rig_magnitude(rig, DELAY_BITS);
	if (rig_one_in(rig, injector->odds.delay))
		command->linger_ns = rig_magnitude(rig, DELAY_BITS);
	if (rig_one_in(rig, injector->odds.error[command->place.device]))
		fail_command(rig, command);
	rig_trace(rig,
		  "  %s %c %s %llu+%u%s, delay %llu, linger %llu, error %d",
		  command->io ? kinds[command->io->kind] : "passed",
		  letters[command->op],
		  command->place.device == SL_AREA ? "area" : "origin",
		  command->place.sector, command->sectors,
		  command->fua ? " fua" : "", command->delay_ns,
		  command->linger_ns, command->error);

	if (command->op == SL_READ) {
		injector->nr_area_reads += command->place.device == SL_AREA &&
					   command->io->kind != SL_IO_TRANSFER;
		return;
	}
	if (command->op == SL_WRITE && command->place.device == SL_AREA)
		erasure_note_write(rig, command);
	injector->nr_writes++;
	injector->nr_records += is_urgent_area_write(command) && command->fua &&
				command->sectors > SL_BLOCK_SECTORS;
	if (injector->cut_after && !--injector->cut_after)
		rig_cut_power(rig, injector->cut_seed);
}

void injector_begin(struct rig *rig)
{
	current_rig = rig;
	sim_intercept(rig->sim, intercept, rig);
	shim_allocation_fails = allocation_fails;
	shim_unlocked = preempt;
}

void injector_end(void)
{
	shim_allocation_fails = NULL;
	shim_unlocked = NULL;
}
