// SPDX-License-Identifier: GPL-2.0
/* The life cycle of a table, in the order that device-mapper drives it. */
#include <core/engine.h>

#include "machine.h"

struct words {
	char *line;
	char **argv;
	unsigned int argc;
};

static __printf(1, 0) struct words split(const char *format, va_list arguments)
{
	struct words words = { 0 };
	char *rest, *word;

	if (vasprintf(&words.line, format, arguments) < 0)
		need_memory(NULL);
	words.argv =
		need_memory(calloc(strlen(words.line) / 2 + 1, sizeof(word)));
	for (rest = words.line; (word = strsep(&rest, " \t\n"));)
		if (*word)
			words.argv[words.argc++] = word;
	return words;
}

static void free_words(struct words *words)
{
	free(words->argv);
	free(words->line);
}

static void destroy_target(struct sim_target *target)
{
	if (!target)
		return;
	if (target->host.engine) {
		sl_engine_stop(target->host.engine);
		sim_host_stop(target);
		sl_engine_destroy(target->host.engine);
	}
	free(target);
}

static struct sl_setup describe(struct sim *sim)
{
	const struct sim_config *config = &sim->config;
	bool striped = config->members > 1 && !config->hide_stripe;

	return (struct sl_setup){
		.sectors = config->sectors,
		.origin_offset_sectors = config->start_sectors,
		.logical_block_sectors = config->logical_block_sectors,
		.members = striped ? config->members : 1,
		.chunk_sectors = striped ? config->chunk_sectors : 0,
		.rotational = sim_drive(sim, 0)->model.rotation_ns,
		.write_cache = sim_is_volatile(sim, SL_ORIGIN),
		.read_only = config->read_only,
	};
}

int sim_load(struct sim *sim, const char *format, ...)
{
	struct sim_target *target = need_memory(malloc(sizeof(*target)));
	struct sl_setup setup = describe(sim);
	struct words words;
	va_list arguments;
	int error;

	va_start(arguments, format);
	words = split(format, arguments);
	va_end(arguments);
	sim_host_init(sim, target);
	error = sl_engine_create(&target->host, &setup, words.argc, words.argv,
				 &sim->reason);
	free_words(&words);
	if (!error) {
		sim_suspend(sim);
		swap(sim->target, target);
		error = sim_resume(sim);
	}
	destroy_target(target);
	return error;
}

void sim_unload(struct sim *sim)
{
	sim_suspend(sim);
	destroy_target(sim->target);
	sim->target = NULL;
	sim_resume(sim);
}

void sim_suspend(struct sim *sim)
{
	sim_hold_requests(sim);
	if (sim->target && sim->target->resumed) {
		sl_engine_suspend(sim_engine(sim));
		sim->target->resumed = false;
	}
}

int sim_resume(struct sim *sim)
{
	if (sim->target && !sim->target->resumed) {
		int error = sl_engine_resume(sim_engine(sim), false);

		if (error) {
			sim->reason = "The target cannot resume";
			return error;
		}
		sim->target->resumed = true;
	}
	sim_release_requests(sim);
	return 0;
}

int sim_message(struct sim *sim, const char *format, ...)
{
	struct words words;
	va_list arguments;
	int error = -EINVAL;

	va_start(arguments, format);
	words = split(format, arguments);
	va_end(arguments);
	sim->reason = "There is no target, or no message";
	if (sim->target && words.argc)
		error = sl_engine_message(sim_engine(sim), words.argc,
					  words.argv, &sim->reason);
	free_words(&words);
	return error;
}

struct sl_engine *sim_engine(struct sim *sim)
{
	return sim->target ? sim->target->host.engine : NULL;
}

struct sl_policy *sim_policy(struct sim *sim, const char *name)
{
	struct sl_engine *engine = sim_engine(sim);
	u32 i;

	for (i = 0; engine && i < engine->nr_policies; i++)
		if (!strcmp(engine->policies[i]->type->name, name))
			return engine->policies[i];
	return NULL;
}
