/* A stride is a piece too long for a cubic to follow the quick modes. They are measured at its ends
 * and taken out, and each row is bounded by its slow cubic and their envelopes. So ringing costs
 * nothing where it can neither turn a diode nor make a peak. */
#ifndef PLANT_MODEL_NETWORK_STRIDES_H
#define PLANT_MODEL_NETWORK_STRIDES_H

#include "plant-model/network/state.h"

#define STRIDE_PIECES 4 /* a stride costs about as much */

/* Looks for one of at most `room` ticks, in which no guard goes wrong before the last. Returns its
 * length, with its end in the other sample and the guards that are wrong there; or 0. */
int strides_find(struct network *network, int room, uint64_t *wrong);

/* Adds the one just found to the tally. */
void strides_tally(struct network *network);

#endif
