/* Moves the circuit through time, piece by piece. */
#ifndef PLANT_MODEL_NETWORK_STEPPER_H
#define PLANT_MODEL_NETWORK_STEPPER_H

#include "plant-model/network/state.h"

/* Of the guards, in volts or amperes. Rounding can make the search for the diodes' state go round
 * in a circle; it then rises for a while. */
#define LEAST_TOLERANCE 1e-9

/* The next two return false in trouble. */

/* Does what is due now, and makes the diodes, the curves and the present sample's rows right. */
bool stepper_refresh(struct network *network);

/* Moves on, and leaves what the lanes did meanwhile in the tally. */
static inline bool stepper_advance(struct network *network, int64_t ticks)
{
    return network->kernels.run(network, ticks);
}

/* For the hot loop. Sets the curves' windows anew for a piece of `ticks`, and returns how many of
 * those they should last, or NONE in trouble. */
int stepper_centre_curves(struct network *network, int tries, int ticks);

/* For the hot loop. Tallies a piece that ends within the fast transients. */
void stepper_tally_brief(struct network *network, const struct sample *end, int ticks);

#endif
