/* How finely time must be cut in a configuration, judged from its natural modes. */
#ifndef PLANT_MODEL_NETWORK_PIECES_H
#define PLANT_MODEL_NETWORK_PIECES_H

#include "plant-model/network/state.h"

#define FAST_BITS 8 /* `fast_ticks` is a power of two, up to this one */

/* Rates are per tick. A pair that swings is one mode. */
struct mode {
    struct phasor change; /* its eigenvalue */
    double decay;
    double speed; /* the magnitude of its exponent */
    bool apart;   /* The cubics need not follow it. */
};

struct modes {
    int count;
    int fast_ticks;
    struct mode modes[NETWORK_MAX_STATES]; /* quickest first; the fast ones are apart */
};

/* `changes` is the change of the states in a tick, column by column; it is destroyed. */
void pieces_find_modes(double *changes, int states, int stride, struct modes *modes);

/* Fills in a table of the longest piece at each of the AGES. */
void pieces_plan(const struct modes *modes, int digit_bits, int *longest);

/* The longest piece over which they are all as good as straight. */
int pieces_straight(const struct modes *modes);

/* The ticks for which a cubic follows a mode, however young; those of its cycle, or of most of its
 * decay; and those after which it no longer matters. */
int pieces_following(const struct mode *mode);
int pieces_span(const struct mode *mode);
int64_t pieces_life(const struct mode *mode);

/* From such a table, that many ticks after a disturbance. */
static inline int pieces_longest(const int *longest, int64_t age)
{
    const int bits = 63 - __builtin_clzll(2 * (uint64_t)age + 1);
    return longest[bits < AGES ? bits : AGES - 1];
}

#endif
