/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's types, arithmetic and locks, for decision code in userspace. */
#ifndef SHIM_KERNEL_H
#define SHIM_KERNEL_H

#include <assert.h>
#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <linux/types.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s32 s32;
typedef __s64 s64;
typedef u64 sector_t;

#define U8_MAX ((u8)~0U)
#define U16_MAX ((u16)~0U)
#define U32_MAX (~0U)
#define U64_MAX (~0ULL)
#define NSEC_PER_USEC 1000L
#define NSEC_PER_MSEC 1000000L
#define NSEC_PER_SEC 1000000000L

#define __packed __attribute__((packed))
#define __aligned(bytes) __attribute__((aligned(bytes)))
#define __printf(string, first) __attribute__((format(printf, string, first)))
#define __acquires(lock)
#define __releases(lock)
#define __must_hold(lock)
#define fallthrough __attribute__((fallthrough))
#define EXPORT_SYMBOL_GPL(symbol)
#define THIS_MODULE NULL
#define MODULE_ALIAS(alias)
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(licence)
/* No module is ever loaded, so each registers itself at the start. */
#define module_driver(driver, add, remove)                           \
	static __attribute__((constructor)) void driver##_init(void) \
	{                                                            \
		if (add(&(driver)))                                  \
			abort();                                     \
	}
#define try_module_get(module) true
#define module_put(module) ((void)(module))
#define request_module(...) ({ 0; })
#define WARN_ON_ONCE(condition)                 \
	({                                      \
		bool warned_ = (condition);     \
		assert(!warned_ && #condition); \
		warned_;                        \
	})
#define READ_ONCE(x) (x)
#define WRITE_ONCE(x, value) ((x) = (value))
#define smp_mb() ((void)0)
#define cond_resched() ((void)0)

struct blk_plug {
};

#define blk_start_plug(plug) ((void)(plug))
#define blk_finish_plug(plug) ((void)(plug))

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) \
	((type *)((char *)(pointer)-offsetof(type, member)))
#define BIT(n) (1UL << (n))
#define BIT_ULL(n) (1ULL << (n))
#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define round_down(n, power) ((n) & ~((typeof(n))(power)-1))
#define round_up(n, power) round_down((n) + (power)-1, power)

#define SHIM_PASTE(a, b) a##b
#define SHIM_PICK(a, op, b, id)                              \
	({                                                   \
		__auto_type SHIM_PASTE(a_, id) = (a);        \
		__auto_type SHIM_PASTE(b_, id) = (b);        \
		SHIM_PASTE(a_, id)                           \
		op SHIM_PASTE(b_, id) ? SHIM_PASTE(a_, id) : \
					SHIM_PASTE(b_, id);  \
	})
#define min(a, b) SHIM_PICK(a, <, b, __COUNTER__)
#define max(a, b) SHIM_PICK(a, >, b, __COUNTER__)
#define min_t(type, a, b) min((type)(a), (type)(b))
#define max_t(type, a, b) max((type)(a), (type)(b))
#define min_not_zero(a, b) ((a) && (b) ? min(a, b) : max(a, b))
#define clamp_t(type, x, low, high) min_t(type, max_t(type, x, low), high)
#define swap(a, b)                        \
	do {                              \
		typeof(a) swapped_ = (a); \
		(a) = (b);                \
		(b) = swapped_;           \
	} while (0)

#define cpu_to_le16 htole16
#define cpu_to_le32 htole32
#define cpu_to_le64 htole64
#define le16_to_cpu le16toh
#define le32_to_cpu le32toh
#define le64_to_cpu le64toh

static inline u64 div_u64(u64 dividend, u32 divisor)
{
	return dividend / divisor;
}

static inline u64 div64_u64(u64 dividend, u64 divisor)
{
	return dividend / divisor;
}

static inline s64 div_s64(s64 dividend, s32 divisor)
{
	return dividend / divisor;
}

static inline s64 div64_s64(s64 dividend, s64 divisor)
{
	return dividend / divisor;
}

static inline u64 div64_u64_rem(u64 dividend, u64 divisor, u64 *remainder)
{
	*remainder = dividend % divisor;
	return dividend / divisor;
}

static inline unsigned int hweight32(u32 bits)
{
	return __builtin_popcount(bits);
}

static inline void *memchr_inv(const void *start, int value, size_t bytes)
{
	const u8 *byte = start;

	for (; bytes; bytes--, byte++)
		if (*byte != (u8)value)
			return (void *)byte;
	return NULL;
}

static inline int ilog2(u64 n)
{
	return 63 - __builtin_clzll(n);
}

static inline unsigned long roundup_pow_of_two(unsigned long n)
{
	return n <= 1 ? 1 : 2UL << ilog2(n - 1);
}

/* The kernel's multiplier, so that sampling picks the same blocks here. */
static inline u32 hash_64(u64 value, unsigned int bits)
{
	return value * 0x61c8864680b583ebULL >> (64 - bits);
}

u64 get_random_u64(void);
u32 int_sqrt64(u64 n);
u32 crc32c(u32 crc, const void *data, unsigned int bytes);
int kstrtou32(const char *text, unsigned int base, u32 *value);

/* The simulator has one thread, so a lock only checks how it is used. */
typedef struct {
	bool held;
} spinlock_t;

#define DEFINE_SPINLOCK(name) spinlock_t name
/* If set, it is called after each unlock, and may let others take the lock. */
extern void (*shim_unlocked)(void);

#define spin_lock_init(lock) ((lock)->held = false)
#define lockdep_assert_held(lock) assert((lock)->held)
#define spin_lock_irqsave(lock, flags) (mutex_lock(lock), (flags) = 0)
#define spin_unlock_irqrestore(lock, flags) (mutex_unlock(lock), (void)(flags))
#define spin_lock(lock) mutex_lock(lock)
#define spin_unlock(lock) \
	(mutex_unlock(lock), shim_unlocked ? shim_unlocked() : (void)0)

#define DEFINE_MUTEX(name) spinlock_t name
#define mutex_lock(lock) (assert(!(lock)->held), (lock)->held = true)
#define mutex_unlock(lock) (lockdep_assert_held(lock), (lock)->held = false)

#endif
