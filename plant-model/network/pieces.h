/* How finely time must be cut in a configuration, judged from its natural modes. */
#ifndef PLANT_MODEL_NETWORK_PIECES_H
#define PLANT_MODEL_NETWORK_PIECES_H

#include "plant-model/network/state.h"

#define FAST_BITS 8 /* `fast_ticks` is a power of two, up to this one */

/* Sets `fast_ticks` and `longest`. `changes` is the change of the states in a tick, column by
 * column; it is destroyed. */
void pieces_plan(const struct network *network, double *changes, int stride,
                 struct configuration *configuration);

/* The longest piece, that many ticks after a disturbance. */
static inline int pieces_longest(const struct configuration *configuration, int64_t age)
{
    const int bits = 63 - __builtin_clzll(2 * (uint64_t)age + 1);
    return configuration->longest[bits < AGES ? bits : AGES - 1];
}

#endif
