/* The tables of a configuration's quick modes: those that would keep its pieces short. */
#ifndef PLANT_MODEL_NETWORK_QUICK_H
#define PLANT_MODEL_NETWORK_QUICK_H

#include "plant-model/network/eigenvectors.h"
#include "plant-model/network/pieces.h"

/* The most that they take of the arena. */
size_t quick_bytes(const struct network *network);

/* Builds them at `place`, for a configuration that has its rows, and returns the bytes used. The
 * problem's matrix is the change in a tick, with the inputs' columns after the states'. */
size_t quick_build(const struct network *network, const struct eigenproblem *problem,
                   struct modes *modes, void *place, struct configuration *configuration);

#endif
