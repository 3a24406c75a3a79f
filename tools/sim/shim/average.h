/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel's exponentially weighted moving average.  A new sample counts for
 * 1/weight, and the average keeps fraction_bits below the point.  While the
 * average is 0, the next sample replaces it.
 */
#ifndef SHIM_AVERAGE_H
#define SHIM_AVERAGE_H

#define DECLARE_EWMA(name, fraction_bits, weight)                             \
	struct ewma_##name {                                                  \
		unsigned long internal;                                       \
	};                                                                    \
	static inline void ewma_##name##_init(struct ewma_##name *average)    \
	{                                                                     \
		average->internal = 0;                                        \
	}                                                                     \
	static inline unsigned long ewma_##name##_read(                       \
		struct ewma_##name *average)                                  \
	{                                                                     \
		return average->internal >> (fraction_bits);                  \
	}                                                                     \
	static inline void ewma_##name##_add(struct ewma_##name *average,     \
					     unsigned long sample)            \
	{                                                                     \
		unsigned long scaled = sample << (fraction_bits);             \
		unsigned long old = average->internal ?: scaled;              \
                                                                              \
		average->internal = (old * (weight)-old + scaled) / (weight); \
	}

#endif
