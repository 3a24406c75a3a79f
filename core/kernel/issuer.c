// SPDX-License-Identifier: GPL-2.0
/*
 * Who asked.  A fetch has no bio from above to take its cgroup and its I/O
 * priority from, so each combination of the two gets a small number, which the
 * engine carries from a read to what is fetched for it.  When the numbers run
 * out, they are reused in turn; a fetch that was queued by then is charged to
 * the newcomer.
 */
#include <linux/blk-cgroup.h>
#include <linux/cgroup.h>

#include "target.h"

static struct cgroup_subsys_state *css_of(struct bio *bio)
{
#ifdef CONFIG_BLK_CGROUP
	struct cgroup_subsys_state *css;

	/* dm's clone has no cgroup until a target gives it the current task's. */
	if (!bio_blkcg_css(bio))
		bio_associate_blkg(bio);
	css = bio_blkcg_css(bio);
	if (css != blkcg_root_css)
		return css;
#endif
	return NULL;
}

static void put_issuer(struct seekless_issuer issuer)
{
#ifdef CONFIG_BLK_CGROUP
	if (issuer.css)
		css_put(issuer.css);
#endif
}

static void get_issuer(struct seekless_issuer issuer)
{
#ifdef CONFIG_BLK_CGROUP
	if (issuer.css)
		css_get(issuer.css);
#endif
}

u8 seekless_issuer_of(struct seekless_issuers *issuers, struct bio *bio)
{
	struct seekless_issuer wanted = { css_of(bio), bio->bi_ioprio }, old;
	u8 number;

	if (!wanted.css && !wanted.ioprio)
		return 0;
	/* A race with reuse only misattributes one request. */
	for (number = 1; number < SL_ISSUERS; number++)
		if (READ_ONCE(issuers->all[number].css) == wanted.css &&
		    READ_ONCE(issuers->all[number].ioprio) == wanted.ioprio)
			return number;

	get_issuer(wanted);
	spin_lock(&issuers->lock);
	number = 1 + issuers->nr_made++ % (SL_ISSUERS - 1);
	old = issuers->all[number];
	WRITE_ONCE(issuers->all[number].css, wanted.css);
	WRITE_ONCE(issuers->all[number].ioprio, wanted.ioprio);
	spin_unlock(&issuers->lock);
	put_issuer(old);
	return number;
}

void seekless_issuer_apply(struct seekless_issuers *issuers, u8 number,
			   struct bio *bio)
{
	struct seekless_issuer issuer;

	if (!number)
		return;
	spin_lock(&issuers->lock);
	issuer = issuers->all[number];
	get_issuer(issuer);
	spin_unlock(&issuers->lock);

	bio->bi_ioprio = issuer.ioprio;
	if (issuer.css)
		bio_associate_blkg_from_css(bio, issuer.css);
	put_issuer(issuer);
}

void seekless_issuers_exit(struct seekless_issuers *issuers)
{
	u8 number;

	for (number = 1; number < SL_ISSUERS; number++)
		put_issuer(issuers->all[number]);
}
