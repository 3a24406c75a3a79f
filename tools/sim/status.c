// SPDX-License-Identifier: GPL-2.0
/* What dmsetup would print. */
#include "machine.h"

#define POLL_NS (10 * NSEC_PER_MSEC)

static struct sl_text empty_text(struct sim *sim)
{
	sim->text[0] = '\0';
	return (struct sl_text){ .buffer = sim->text,
				 .size = sizeof(sim->text) };
}

const char *sim_status(struct sim *sim)
{
	struct sl_text text = empty_text(sim);

	if (sim->target)
		sl_engine_status(sim_engine(sim), &text);
	return sim->text;
}

const char *sim_table(struct sim *sim)
{
	struct sl_text text = empty_text(sim);

	if (sim->target)
		sl_engine_table(sim_engine(sim), "area", &text);
	return sim->text;
}

const char *sim_status_word(struct sim *sim, const char *key)
{
	char *rest = sim->text, *word;
	size_t length = strlen(key);

	sim_status(sim);
	while ((word = strsep(&rest, " ")))
		if (!strncmp(word, key, length) && word[length] == '=')
			return word + length + 1;
	sim_die("no key %s in the status \"%s\"", key, sim_status(sim));
}

u64 sim_status_number(struct sim *sim, const char *key)
{
	return strtoull(sim_status_word(sim, key), NULL, 10);
}

bool sim_await(struct sim *sim, const char *key, const char *word, u64 limit_ns)
{
	u64 start_ns = sim_now_ns(sim);

	while (strcmp(sim_status_word(sim, key), word)) {
		if (sim_now_ns(sim) - start_ns >= limit_ns)
			return false;
		sim_sleep(sim, POLL_NS);
	}
	return true;
}

const char *sim_reason(const struct sim *sim)
{
	return sim->reason;
}

const char *sim_log(const struct sim *sim)
{
	return sim->log;
}
