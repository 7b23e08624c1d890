/* Loads and solar panels, whose current is a curve in their voltage.
 *
 * The tables hold a conductance for each, and the remainder of its current is an input. That is
 * held for as long as the voltage stays in a window, and set anew at each step. Usually the
 * conductance is that of creation, so a changing load rebuilds nothing. Where the remainder would
 * move its own voltage too much, the conductance is the power of two nearest the curve's slope. */
#ifndef PLANT_MODEL_NETWORK_CURVES_H
#define PLANT_MODEL_NETWORK_CURVES_H

#include <math.h>

#include "plant-model/network/state.h"

double curves_conductance(const struct network *network, int index, uint64_t levels);

/* Fixes each curve's fit and its conductance of creation. */
void curves_create(struct network *network);

/* Forgets a curve's window, at the start or after a change of its part. */
void curves_reset(struct network *network, int index);

/* Whether each curve's voltage in a sample is within its window. There must be a curve. */
static inline bool curves_hold(const struct network *network, const struct sample *sample)
{
    const struct hold *hold = network->run.holds;
    int left = network->curve_count;
    do {
        if (RARELY(fabs(sample->rows[hold->row] - hold->centre) > hold->reach)) {
            return false;
        }
        hold++;
    } while (RARELY(--left > 0));
    return true;
}

/* Sets the windows about the present sample, which must not be stale, and leaves it stale. Each
 * leans the way that its voltage will go in `ticks`. Returns how many of those they should last. */
int curves_centre(struct network *network, int ticks, bool may_change_level);

/* Around a stretch of `ticks`, for which the tally starts from 0. */
void curves_begin_step(struct network *network, int64_t ticks);
void curves_end_step(struct network *network, int64_t ticks);

#endif
