/* Vectors of doubles, for a file that defines WIDTH. */
#ifndef PLANT_MODEL_NETWORK_VECTORS_H
#define PLANT_MODEL_NETWORK_VECTORS_H

#include <math.h>
#include <stdint.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

typedef double vector __attribute__((vector_size(WIDTH * 8)));
typedef int64_t mask __attribute__((vector_size(WIDTH * 8)));

INLINE vector load(const double *from)
{
    return *(const vector *)from;
}

INLINE void store(double *to, vector value)
{
    *(vector *)to = value;
}

INLINE vector choose(mask where, vector yes, vector no)
{
    return (vector)((where & (mask)yes) | (~where & (mask)no));
}

#if WIDTH == 4
#define SPREAD(value) ((vector){value, value, value, value})
#define LESSER _mm256_min_pd
#define GREATER _mm256_max_pd
#define ROOT _mm256_sqrt_pd
#define BITS(where) ((uint64_t)_mm256_movemask_pd((vector)(where)))
#elif defined __x86_64__
#define SPREAD(value) ((vector){value, value})
#define LESSER _mm_min_pd
#define GREATER _mm_max_pd
#define ROOT _mm_sqrt_pd
#define BITS(where) ((uint64_t)_mm_movemask_pd((vector)(where)))
#else
#define SPREAD(value) ((vector){value, value})
#define ROOT(value) ((vector){sqrt((value)[0]), sqrt((value)[1])})
#define BITS(where) ((uint64_t)(((where)[0] & 1) | ((where)[1] & 2)))

/* As on x86, both give `b` if either is not a number. */
INLINE vector LESSER(vector a, vector b)
{
    return choose((mask)(a < b), a, b);
}

INLINE vector GREATER(vector a, vector b)
{
    return choose((mask)(a > b), a, b);
}
#endif

INLINE vector magnitude(vector value)
{
    return (vector)((mask)value & INT64_MAX);
}

#endif
