// SPDX-License-Identifier: GPL-2.0
#include "value.h"

/*
 * TIPTOE credits an early fetch on a constrained disk with the whole read.
 * But a disk that never rests does the read either way, and all that depth
 * gains is a better order.  Without this discount a loop would eject each
 * block for one that is barely nearer, and hit nothing.
 */
#define SORTING_DISCOUNT 12

/* Divides last, so that small values survive. */
static sl_value_t price(const struct dm_tip_model *model, u64 ns, u64 accesses)
{
	return div64_u64((ns << SL_VALUE_SHIFT) * model->share,
			 accesses * NSEC_PER_USEC);
}

sl_value_t dm_tip_benefit(const struct dm_tip_model *model, u64 distance)
{
	sl_value_t in_time = 0, sorted = 0;

	if (distance <= 1)
		return price(model, model->disk_ns, 1);
	if (distance <= model->horizon)
		in_time = price(model, model->disk_ns,
				distance * (distance - 1));
	if (model->constrained)
		sorted = price(model, model->disk_ns,
			       distance * SORTING_DISCOUNT);
	return max(in_time, sorted);
}

sl_value_t dm_tip_eject_cost(const struct dm_tip_model *model, u64 distance)
{
	u64 read_ns = (u64)model->driver_ns + model->disk_ns;

	if (distance <= 1)
		return price(model, read_ns, 1);
	if (distance <= model->horizon)
		return price(model, model->driver_ns, 1) +
		       price(model, model->disk_ns, distance - 1);
	if (model->constrained)
		return price(model, read_ns, distance);
	return price(model, model->driver_ns, distance - model->horizon);
}
