// SPDX-License-Identifier: GPL-2.0
#include <core/engine.h>
#include <dm-alis/alis.h>

#include "rig.h"

/* Up to a quarter of a second, in which a whole copy can come and go. */
#define DELAY_BITS 28
#define PREEMPTION_BITS 24
#define MAX_PREEMPTED 8

/* The shim's hooks have no argument. */
static struct rig *victim;

static bool allocation_fails(void)
{
	if (!rig_one_in(victim, victim->mischief.odds.no_memory))
		return false;
	victim->mischief.nr_errors++;
	return true;
}

/* On a real machine, other processors take the lock as soon as it is free. */
static void preempt(void)
{
	struct mischief *mischief = &victim->mischief;

	if (mischief->preempted == MAX_PREEMPTED ||
	    !rig_one_in(victim, mischief->odds.preemption))
		return;
	mischief->preempted++;
	sim_sleep(victim->sim, rig_magnitude(victim, PREEMPTION_BITS));
	mischief->preempted--;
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
	rig->mischief.nr_errors++;
	if (command->place.device == SL_AREA && command->op != SL_FLUSH &&
	    command->place.sector < sl_block_sector(ALIS_FIXED_SLOTS))
		rig->mischief.commit_at_risk = true;
	if (rig->mode->owns_data)
		rig->mischief.data_at_risk = true;
	else if (command->place.device == SL_ORIGIN &&
		 is_for_a_request(command))
		clients_excuse(rig, command->place.sector, command->sectors);
}

/* Shows the writers where a prefetch or a copy is reading. */
static void betray(struct rig *rig, const struct sim_command *command)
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
static bool spare_survey(struct rig *rig, struct sim_command *command)
{
	if (!rig->mode->paged || !is_urgent_area_write(command) ||
	    command->sectors != SL_BLOCK_SECTORS || command->fua)
		return false;
	command->fua = true;
	return true;
}

/* Keeps replicas and eager writes in use whether they pay or not. */
static void encourage_aiming(struct sl_policy *policy)
{
	if (!policy)
		return;
	to_alis(policy)->paged.governor.resting = PAGED_NONE;
	to_alis(policy)->paged.governor.crowd_share = 0;
}

static void intercept(struct sim *sim, struct sim_command *command,
		      void *context)
{
	static const char *const kinds[] = { "piece", "fetch", "transfer" };
	static const char letters[] = "RWEF";
	struct rig *rig = context;
	struct mischief *mischief = &rig->mischief;

	if (spare_survey(rig, command))
		return;
	betray(rig, command);
	if (rig->mode->paged && rig_one_in(rig, 4))
		encourage_aiming(sim_policy(sim, "alis"));
	if (rig_one_in(rig, mischief->odds.bypass))
		open_bypass(rig);
	if (rig_one_in(rig, mischief->odds.delay))
		command->delay_ns = rig_magnitude(rig, DELAY_BITS);
	if (rig_one_in(rig, mischief->odds.delay))
		command->linger_ns = rig_magnitude(rig, DELAY_BITS);
	if (rig_one_in(rig, mischief->odds.error[command->place.device]))
		fail_command(rig, command);
	rig_tell(rig, "  %s %c %s %llu+%u%s, delay %llu, linger %llu, error %d",
		 command->io ? kinds[command->io->kind] : "passed",
		 letters[command->op],
		 command->place.device == SL_AREA ? "area" : "origin",
		 command->place.sector, command->sectors,
		 command->fua ? " fua" : "", command->delay_ns,
		 command->linger_ns, command->error);

	if (command->op == SL_READ) {
		mischief->nr_area_reads += command->place.device == SL_AREA &&
					   command->io->kind != SL_IO_TRANSFER;
		return;
	}
	mischief->nr_writes++;
	mischief->nr_records += is_urgent_area_write(command) && command->fua &&
				command->sectors > SL_BLOCK_SECTORS;
	if (mischief->cut_after && !--mischief->cut_after)
		rig_cut_power(rig, mischief->cut_seed);
}

void mischief_begin(struct rig *rig)
{
	victim = rig;
	sim_intercept(rig->sim, intercept, rig);
	shim_allocation_fails = allocation_fails;
	shim_unlocked = preempt;
}

void mischief_end(void)
{
	shim_allocation_fails = NULL;
	shim_unlocked = NULL;
}
