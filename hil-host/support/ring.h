/* A queue of fixed-size records from one thread to one other, with no lock and no system call. */
#ifndef HIL_HOST_SUPPORT_RING_H
#define HIL_HOST_SUPPORT_RING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define CACHE_LINE 64

/* Each side remembers the other's count, and looks again only when that would stop it. The
 * padding keeps the two sides out of each other's cache lines, however the struct is aligned. */
struct ring {
    char *records;
    size_t record_size;
    size_t capacity;
    char before_producer[CACHE_LINE];
    atomic_size_t produced;
    size_t consumed_seen;
    char before_consumer[CACHE_LINE];
    atomic_size_t consumed;
    size_t produced_seen;
    char after_consumer[CACHE_LINE];
};

/* Rounds `capacity` up to a power of two and touches all the memory. False when there is none. */
bool ring_init(struct ring *ring, size_t record_size, size_t capacity);
void ring_free(struct ring *ring);

/* Producer: the next record to fill, or NULL if the ring is full. */
static inline void *ring_claim(struct ring *ring)
{
    const size_t count = atomic_load_explicit(&ring->produced, memory_order_relaxed);
    if (count - ring->consumed_seen == ring->capacity) {
        ring->consumed_seen = atomic_load_explicit(&ring->consumed, memory_order_acquire);
        if (count - ring->consumed_seen == ring->capacity) {
            return NULL;
        }
    }
    return ring->records + (count & (ring->capacity - 1)) * ring->record_size;
}

/* Producer: begins to fetch a later record, which the consumer's core was the last to use. */
static inline void ring_prefetch(const struct ring *ring)
{
    const size_t later = atomic_load_explicit(&ring->produced, memory_order_relaxed) + 4;
    const char *record = ring->records + (later & (ring->capacity - 1)) * ring->record_size;
    for (size_t at = 0; at < ring->record_size; at += 64) {
        __builtin_prefetch(record + at, 1);
    }
}

/* Producer: hands over the claimed record. */
static inline void ring_publish(struct ring *ring)
{
    const size_t count = atomic_load_explicit(&ring->produced, memory_order_relaxed);
    atomic_store_explicit(&ring->produced, count + 1, memory_order_release);
}

/* Consumer: the oldest record, or NULL if the ring is empty. */
static inline const void *ring_peek(struct ring *ring)
{
    const size_t count = atomic_load_explicit(&ring->consumed, memory_order_relaxed);
    if (count == ring->produced_seen) {
        ring->produced_seen = atomic_load_explicit(&ring->produced, memory_order_acquire);
        if (count == ring->produced_seen) {
            return NULL;
        }
    }
    return ring->records + (count & (ring->capacity - 1)) * ring->record_size;
}

/* Consumer: gives back the record that it peeked at. */
static inline void ring_release(struct ring *ring)
{
    const size_t count = atomic_load_explicit(&ring->consumed, memory_order_relaxed);
    atomic_store_explicit(&ring->consumed, count + 1, memory_order_release);
}

#endif
